package org.auxin.suite;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.model.TableRow;
import org.auxin.table.parse.VectorText;

/** One input in each of its forms. */
final class ModelRows {
  final ModelInput input;
  final Path file;
  private final Map<ModelWay, Dataset<Row>> frames = new EnumMap<>(ModelWay.class);
  private final Map<ModelWay, List<Row>> collected = new EnumMap<>(ModelWay.class);

  ModelRows(SparkSession spark, Path folder, ModelInput input) {
    this.input = input;
    file = folder.resolve(input.file);
    Dataset<Row> text =
        spark.read().option("header", true).csv(folder.resolve(input.csv()).toString());
    frames.put(ModelWay.TEXT, text);
    frames.put(
        ModelWay.TYPED,
        input.typed.isEmpty()
            ? spark.read().format("libsvm").load(file.toString())
            : (input == ModelInput.PICTURES
                    ? spark
                        .read()
                        .format("binaryFile")
                        .load(file + "/*")
                        .orderBy("path")
                        .localCheckpoint()
                    : text)
                .selectExpr(input.typed.toArray(String[]::new)));
    frames.forEach((way, frame) -> collected.put(way, frame.collectAsList()));
  }

  /** The DataFrame of a way other than the file. */
  Dataset<Row> frame(ModelWay way) {
    return frames.get(way);
  }

  /** The rows for the predictor of a table, with the cells as a DataFrame of this way has them. */
  List<TableRow> tableRows(ModelWay way) {
    List<TableRow> rows = new ArrayList<>();
    for (Row row : collected.get(way)) {
      Map<String, String> cells = new HashMap<>();
      for (String name : row.schema().fieldNames()) {
        Object cell = row.getAs(name);
        cells.put(name, cell == null ? null : cell.toString());
      }
      rows.add(TableRow.of(cells));
    }
    return rows;
  }

  /** The rows of an input that is no table. */
  float[][] vectors() {
    if (!input.typed.isEmpty()) {
      return collected.get(ModelWay.TEXT).stream()
          .map(row -> VectorText.parse(row.getAs("features")))
          .toArray(float[][]::new);
    }
    return collected.get(ModelWay.TYPED).stream()
        .map(row -> floats(row.<Vector>getAs("features").toArray()))
        .toArray(float[][]::new);
  }

  private static float[] floats(double[] values) {
    float[] floats = new float[values.length];
    for (int i = 0; i < values.length; i++) {
      floats[i] = (float) values[i];
    }
    return floats;
  }
}
