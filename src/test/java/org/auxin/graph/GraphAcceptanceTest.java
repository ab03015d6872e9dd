package org.auxin.graph;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.graph.partition.Partitioner;
import org.auxin.input.graph.GraphReading;
import org.auxin.input.graph.GraphTables;
import org.auxin.input.graph.Graphs;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.ml.GraphClassifier;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("acceptance")
class GraphAcceptanceTest {
  private static GraphTables read(String name) {
    ReadOptions options = ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED);
    return Graphs.read(
        TestSpark.local(),
        SharedData.path("graphs/" + name).toString(),
        GraphReading.of(options, null));
  }

  /** The last two figures are the cuts of gpmetis 5.1.0, with its defaults, for 3 and 8 parts. */
  @ParameterizedTest
  @CsvSource({
    "cora, 0.801, 308, 548",
    "amazon-photo, 0.917, 7037, 20835",
    "amazon-computers, 0.892, 21064, 56261"
  })
  void reachesItsAccuracyOnAnyCommunitiesAndCutsLikeMetis(
      String name, double least, int metisOfThree, int metisOfEight) {
    GraphTables graph = read(name);
    Map<Integer, Integer> metis = Map.of(1, 0, 3, metisOfThree, 8, metisOfEight);
    List<Double> accuracies = new ArrayList<>();
    for (int communities : List.of(1, 3, 8)) {
      GraphClassificationModel model =
          new GraphClassifier()
              .setConv(communities == 1 ? "auto" : "gcn")
              .setPartitions(communities)
              .fit(graph.nodes(), graph.edges());
      Dataset<Row> tested = model.setPartitions(1).transform(graph.nodes()).where("split = 'test'");
      accuracies.add(
          tested.selectExpr("avg(cast(label = prediction as double))").first().getDouble(0));
      JsonObject metrics = Json.object(model.metricsJson());
      System.out.printf(
          "%s, %d communities: accuracy %s, cut %s, balance %s%n",
          name,
          communities,
          accuracies.get(accuracies.size() - 1),
          metrics.get("edgeCut"),
          metrics.get("balance"));
      assertThat(metrics.get("edgeCut").getAsDouble())
          .isLessThanOrEqualTo(1.5 * metis.get(communities));
      assertThat(metrics.get("balance").getAsDouble()).isLessThanOrEqualTo(Partitioner.BALANCE);
    }
    assertThat(Collections.min(accuracies)).isGreaterThanOrEqualTo(least);
    assertThat(Collections.max(accuracies) - Collections.min(accuracies)).isLessThanOrEqualTo(0.01);
  }

  private static double tested(String name, String measure, Path folder, Object... flags) {
    Path graph = SharedData.path("graphs/" + name);
    Path model = folder.resolve("model");
    Stream<Object> train =
        Stream.of("train", "graph", "--input", graph, "--model", model, "--overwrite");
    CommandRun.ok(Stream.concat(train, Stream.of(flags)).toArray());
    double value =
        CommandRun.ok("evaluate", "--model", model, "--input", graph, "--json")
            .json()
            .get(measure)
            .getAsDouble();
    System.out.printf("%s %s: %s %s%n", name, List.of(flags), measure, value);
    return value;
  }

  @Test
  void ranksTheWorkersOfTolokers(@TempDir Path folder) {
    assertThat(tested("tolokers", "auc", folder)).isGreaterThanOrEqualTo(0.81);
  }

  @Test
  void keepsUpWithAdamOnWordnet(@TempDir Path folder) {
    double adam = tested("wordnet", "accuracy", folder, "--solver", "adam", "--conv", "gcn");
    assertThat(tested("wordnet", "accuracy", folder))
        .isGreaterThanOrEqualTo(Math.max(0.885, adam - 0.005));
  }

  @ParameterizedTest
  @CsvSource({
    "actor.npz, 7600, 26659, 5",
    "cora.cites, 2708, 5429, 7",
    "cora.npz, 2708, 5429, 7",
    "amazon_electronics_photo.npz, 7650, 143663, 8"
  })
  void readsTheFilesThatPeopleDownload(String name, long nodes, long edges, int classes) {
    GraphTables graph = read("public/" + name);
    List<Row> labels = graph.nodes().select("label").collectAsList();
    assertThat(labels).hasSize((int) nodes);
    assertThat(new HashSet<>(labels)).hasSize(classes);
    assertThat(graph.edges().count()).isEqualTo(edges);
  }
}
