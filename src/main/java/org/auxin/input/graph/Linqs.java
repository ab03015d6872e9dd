package org.auxin.input.graph;

import java.io.IOException;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.input.Delimited;
import org.auxin.input.ReadOptions;
import org.auxin.input.text.Lines;
import org.auxin.table.DecimalMark;

/**
 * LINQS files: a line of id, features and label for each node, and a line of two ids for each edge.
 */
final class Linqs {
  private Linqs() {}

  static GraphTables read(SparkSession spark, String content, String cites, ReadOptions options)
      throws IOException {
    Delimited table =
        new Delimited(
            spark,
            content,
            options,
            Set.of(),
            false,
            (file, csv) -> IntStream.range(0, csv.columns().size()).toArray());
    if (table.width() < 3) {
      throw UserException.of(
          "%s has no features. Write each node as: id, features, label.", content);
    }
    boolean textIds =
        !table.checkAll(
            (cells, mark, lines) ->
                node(cells, mark, lines, true) != null && cells[0].matches("0|-?[1-9]\\d{0,17}"));
    return new GraphTables(
        spark.createDataFrame(
            table.rows((cells, mark, lines) -> node(cells, mark, lines, textIds)),
            GraphTables.nodeSchema(textIds)),
        IdTables.edges(spark, cites, options, textIds));
  }

  private static Row node(String[] cells, DecimalMark mark, Lines lines, boolean textIds) {
    double[] values = new double[cells.length - 2];
    for (int i = 0; i < values.length; i++) {
      values[i] = mark.parse(cells[i + 1]);
      if (!Float.isFinite((float) values[i])) {
        throw lines.refuse(
            "feature %d is '%.40s', which is not a finite number. Replace it.",
            i + 1, cells[i + 1]);
      }
    }
    String label = cells[cells.length - 1];
    return RowFactory.create(
        IdTables.id(cells[0], mark, lines, textIds),
        Vectors.dense(values).toSparse(),
        label.isEmpty() ? null : label);
  }
}
