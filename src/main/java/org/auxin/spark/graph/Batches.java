package org.auxin.spark.graph;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.catalyst.InternalRow;

/** Reads a table in batches of rows. */
final class Batches {
  private Batches() {}

  /** Takes as many rows as it likes, and at least one. */
  interface Reader<R> extends Serializable {
    R read(Iterator<InternalRow> rows);
  }

  /** Calls the reader until it has used up a partition's rows. */
  static <R> JavaRDD<R> of(Dataset<?> table, List<Column> columns, Reader<R> reader) {
    return table
        .select(columns.toArray(new Column[0]))
        .queryExecution()
        .toRdd()
        .toJavaRDD()
        .mapPartitions(
            rows ->
                new Iterator<R>() {
                  @Override
                  public boolean hasNext() {
                    return rows.hasNext();
                  }

                  @Override
                  public R next() {
                    return reader.read(rows);
                  }
                });
  }
}
