package org.auxin.input.graph;

import java.io.IOException;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.input.delimited.Delimited;
import org.auxin.input.delimited.Lines;
import org.auxin.table.parse.DecimalMark;

/**
 * LINQS files: a line of id, features and label for each node, and a line of two ids for each edge.
 */
final class Linqs {
  private Linqs() {}

  static GraphTables read(SparkSession spark, String content, String cites, GraphReading reading)
      throws IOException {
    Delimited table = Delimited.headerless(spark, content, reading.nodes());
    if (table.width() < 3) {
      throw UserException.of(
          "%s has no features. Write each node as: id, features, label.", content);
    }
    boolean textIds =
        !table.checkAll(
            (cells, mark, lines) ->
                node(cells, mark, lines, true) != null && IdTables.isWhole(cells[0]));
    return new GraphTables(
        spark.createDataFrame(
            table.rows((cells, mark, lines) -> node(cells, mark, lines, textIds)),
            GraphTables.nodeSchema(textIds)),
        new EdgeFile(spark, cites, reading).read(textIds));
  }

  private static Row node(String[] cells, DecimalMark mark, Lines lines, boolean textIds) {
    String label = cells[cells.length - 1];
    return RowFactory.create(
        IdTables.id(cells[0], mark, lines, textIds),
        features(cells, 1, cells.length - 2, mark, lines).toSparse(),
        label.isEmpty() ? null : label);
  }

  /** So many cells, from one on, as finite numbers. */
  static Vector features(String[] cells, int first, int count, DecimalMark mark, Lines lines) {
    double[] values = new double[count];
    for (int i = 0; i < count; i++) {
      values[i] = mark.parse(cells[first + i]);
      if (!Float.isFinite((float) values[i])) {
        throw lines.refuse(
            "feature %d is '%.40s', which is not a finite number. Replace it.",
            i + 1, cells[first + i]);
      }
    }
    return Vectors.dense(values);
  }
}
