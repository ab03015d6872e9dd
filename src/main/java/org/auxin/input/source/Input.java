package org.auxin.input.source;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A set of files of one kind, and the two things that {@code Inputs} reads from them. */
public interface Input {
  Dataset<Row> rows() throws IOException;

  /**
   * A table's columns, each of the type that its fields show. Other formats give their {@link
   * #rows}.
   */
  default Dataset<Row> columns() throws IOException {
    return rows();
  }

  /**
   * The columns that a choice keeps, as in {@link #columns}, and then each row's position as {@link
   * Columns#ROW}. Only tables have them.
   */
  default Optional<Dataset<Row>> numberedColumns(Predicate<String> wanted) throws IOException {
    return Optional.empty();
  }

  /** The names of the first file's columns, if it has any. */
  default List<String> columnNames() throws IOException {
    return List.of();
  }

  /** Up to so many errors of single files, for a format in which each row is a file. */
  default List<String> faults(int most) {
    return List.of();
  }

  Dataset<Row> neighbours() throws IOException;
}
