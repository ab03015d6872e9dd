package org.auxin.suite;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.math.Softmax;

/** The route through a model's explanations, which must add up to its predictions. */
final class ExplanationExit {
  private ExplanationExit() {}

  static double[][] predictions(ModelCase trained, ModelWay rows) throws IOException {
    Dataset<Row> explained;
    if (rows == ModelWay.FILE) {
      Path output = trained.path("explained");
      ModelCase.command(
          List.of(
              "predict",
              "--explain",
              "--model",
              trained.saved,
              "--input",
              trained.rows.file,
              "--output",
              output));
      explained = TestSpark.local().read().parquet(output.toString()).orderBy("id");
    } else {
      explained = trained.load(trained.saved).setExplain(true).transform(trained.rows.frame(rows));
    }
    List<String> shares =
        Stream.of(explained.columns())
            .filter(name -> name.equals("baseline") || name.startsWith("why_"))
            .toList();
    List<Row> all = explained.collectAsList();
    double[][] predictions = new double[all.size()][];
    for (int row = 0; row < all.size(); row++) {
      double sum = shares.stream().mapToDouble(all.get(row)::<Double>getAs).sum();
      predictions[row] = trained.expected[row].clone();
      predictions[row][Softmax.argmax(predictions[row])] =
          trained.rows.input.regresses() ? sum : 1 / (1 + Math.exp(-sum));
    }
    return predictions;
  }
}
