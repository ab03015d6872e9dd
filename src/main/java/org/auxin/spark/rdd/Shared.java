package org.auxin.spark.rdd;

import java.io.Serializable;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;

/** A value that each executor fetches once, by Java serialisation whatever the session uses. */
public record Shared<T>(Broadcast<JavaSerialized<T>> broadcast) implements Serializable {
  /** Broadcasts a value until the scratch is closed. */
  public static <T> Shared<T> of(SparkContext context, T value, Scratch scratch) {
    return new Shared<>(
        scratch.broadcast(JavaSparkContext.fromSparkContext(context), new JavaSerialized<>(value)));
  }

  /** Broadcasts a value until nothing refers to it any more. */
  public static <T> Shared<T> of(SparkContext context, T value) {
    return new Shared<>(
        JavaSparkContext.fromSparkContext(context).broadcast(new JavaSerialized<>(value)));
  }

  public T get() {
    return broadcast.value().value;
  }
}
