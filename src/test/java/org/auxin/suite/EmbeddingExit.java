package org.auxin.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Row;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Softmax;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.TrainedNetwork;
import org.auxin.table.parse.VectorText;

/** The route through a model's embeddings. */
final class EmbeddingExit {
  private EmbeddingExit() {}

  /** The members' output layers must make the predictions of the embeddings. */
  static double[][] embeddings(ModelCase trained, ModelWay rows) throws IOException {
    List<double[]> embeddings;
    if (rows == ModelWay.FILE) {
      Path output = trained.path("embeddings.csv");
      ModelCase.command(
          List.of(
              "encode",
              "--model",
              trained.saved,
              "--input",
              trained.rows.file,
              "--output",
              output));
      embeddings =
          Files.readAllLines(output).stream()
              .skip(1)
              .map(line -> DoubleVectors.widened(VectorText.parse(line.split("\"")[1])))
              .toList();
    } else {
      List<Row> both =
          trained
              .load(trained.saved)
              .setEmbeddingCol("hidden")
              .transform(
                  trained
                      .rows
                      .frame(rows)
                      .selectExpr("*", "auxin_encode('" + trained.saved + "', *) by_sql"))
              .collectAsList();
      embeddings = both.stream().map(row -> row.<Vector>getAs("hidden").toArray()).toList();
      assertThat(
              both.get(0).<Float>getList(both.get(0).fieldIndex("by_sql")).stream()
                  .mapToDouble(value -> value)
                  .toArray())
          .containsExactly(embeddings.get(0), within(1e-4));
    }
    TrainedNetwork model = new StoredNetwork(ModelFolder.read(trained.saved)).model();
    return embeddings.stream()
        .map(embedding -> predicted(model, embedding))
        .toArray(double[][]::new);
  }

  private static double[] predicted(TrainedNetwork model, double[] embedding) {
    List<TrainedNetwork> members = model.members();
    int width = embedding.length / members.size();
    double[] scores = new double[model.network().outputs()];
    for (int member = 0; member < members.size(); member++) {
      float[] weights = members.get(member).weights();
      for (int i = 0, from = weights.length - (width + 1) * scores.length;
          from + i < weights.length;
          i++) {
        int unit = i / scores.length;
        scores[i % scores.length] +=
            weights[from + i]
                * (unit == width ? 1 : embedding[member * width + unit])
                / members.size();
      }
    }
    return scores.length == 1
        ? new double[] {model.scaling().targets().label(scores[0], 0)}
        : Softmax.of(scores);
  }
}
