package org.auxin.sql;

import java.util.ArrayList;
import java.util.List;

/** Conversions of lists that compile against Scala 2.12 and 2.13 alike. */
public final class ScalaLists {
  private ScalaLists() {}

  public static <T> scala.collection.immutable.List<T> toScala(List<? extends T> items) {
    scala.collection.mutable.ListBuffer<T> buffer = new scala.collection.mutable.ListBuffer<>();
    items.forEach(buffer::$plus$eq);
    return buffer.toList();
  }

  public static <T> List<T> toJava(scala.collection.Seq<? extends T> items) {
    List<T> list = new ArrayList<>();
    for (scala.collection.Iterator<? extends T> rest = items.iterator(); rest.hasNext(); ) {
      list.add(rest.next());
    }
    return list;
  }
}
