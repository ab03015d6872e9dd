package org.auxin.input.graph;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.input.Delimited;
import org.auxin.input.ReadOptions;
import org.auxin.input.text.CsvDialect;
import org.auxin.input.text.Lines;
import org.auxin.table.DecimalMark;
import org.jspecify.annotations.Nullable;

/** Delimited files whose cells name nodes: lists of edges, and tables of further node columns. */
final class IdTables {
  private static final List<String> SOURCES =
      List.of("src", "source", "from", "node1", "src_id", "source_id");
  private static final List<String> TARGETS =
      List.of("dst", "target", "to", "node2", "dst_id", "target_id");

  private IdTables() {}

  /** The columns named as ends, or else the first two. Others, such as weights, are not read. */
  static Dataset<Row> edges(SparkSession spark, String path, ReadOptions options, boolean textIds)
      throws IOException {
    Set<String> names =
        Stream.concat(SOURCES.stream(), TARGETS.stream()).collect(Collectors.toSet());
    // Among text ids, only a known name tells a header from the first edge.
    Delimited table = new Delimited(spark, path, options, names, !textIds, IdTables::ends);
    table.checkAll((cells, mark, lines) -> edge(cells, mark, lines, textIds) != null);
    return spark.createDataFrame(
        table.rows((cells, mark, lines) -> edge(cells, mark, lines, textIds)),
        GraphTables.edgeSchema(textIds));
  }

  /** The place of the first column that has one of the names, or -1. */
  static int find(CsvDialect csv, List<String> names) {
    List<String> columns = csv.columns();
    return IntStream.range(0, csv.hasHeader() ? columns.size() : 0)
        .filter(i -> names.stream().anyMatch(columns.get(i)::equalsIgnoreCase))
        .findFirst()
        .orElse(-1);
  }

  /** A cell as a node's id; null if the ids are numbers and this is none, so names no node. */
  static @Nullable Object id(String cell, DecimalMark mark, Lines lines, boolean textIds) {
    if (cell.isEmpty()) {
      throw lines.refuse("a node's id is empty. Fill it in or remove the row.");
    }
    return textIds ? cell : mark.integer(cell);
  }

  private static Row edge(String[] cells, DecimalMark mark, Lines lines, boolean textIds) {
    return RowFactory.create(
        id(cells[0], mark, lines, textIds), id(cells[1], mark, lines, textIds));
  }

  private static int[] ends(String file, CsvDialect csv) {
    int[] named = {find(csv, SOURCES), find(csv, TARGETS)};
    if (named[0] >= 0 && named[1] >= 0) {
      return named;
    }
    // pandas writes its index as an unnamed first column.
    int first = csv.columns().get(0).isEmpty() ? 1 : 0;
    if (csv.columns().size() < first + 2) {
      throw UserException.of(
          "%s has one column. Write each edge as two ids, under the header src,dst.", file);
    }
    return new int[] {first, first + 1};
  }
}
