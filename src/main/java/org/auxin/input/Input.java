package org.auxin.input;

import java.io.IOException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A set of files of one kind, and the two things that {@link Inputs} reads from them. */
interface Input {
  Dataset<Row> rows() throws IOException;

  Dataset<Row> neighbours() throws IOException;
}
