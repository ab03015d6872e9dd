package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Evaluating, comparing and exporting from a program, on rows that no file holds. */
class LibraryJobsTest {
  @TempDir Path folder;

  private static Dataset<Row> table() {
    return TestSpark.local()
        .range(200)
        .selectExpr(
            "id",
            "sin(id) as x",
            "cos(7 * id) as y",
            "if(sin(id) + cos(13 * id) > 0, 'yes', 'no') as kind",
            "sin(id) * 10 as amount");
  }

  private static NetworkClassifier classifier() {
    return new NetworkClassifier()
        .setInputCols("x", "y")
        .setLabelCol("kind")
        .setLayers("4")
        .setEpochs(2)
        .setPartitions(1);
  }

  @Test
  void aClassifiersMeasuresAreThoseOfItsPredictionsHoweverItsLabelsAreSpelt() throws IOException {
    NetworkClassificationModel model = classifier().fit(table());
    double right = model.transform(table()).where("id > 0 and prediction = kind").count() / 199.0;
    Evaluation found =
        model.evaluate(
            table()
                .selectExpr(
                    "x",
                    "y",
                    "if(id = 0, null, concat(upper(kind), '.')) as kind",
                    "1 as probability"));
    assertThat(found.measures()).containsEntry("rows", 199.0).containsEntry("accuracy", right);
    assertThat(found.classes()).containsOnlyKeys("yes", "no");
    assertThatThrownBy(() -> model.evaluate(table().drop("kind"))).hasMessageContaining("labelCol");

    Path exported = folder.resolve("command.onnx");
    String own = folder.resolve("own.onnx").toString();
    model.save(folder.resolve("model").toString());
    CommandRun.ok("export", "--model", folder.resolve("model"), "--output", exported);
    model.toOnnx(own);
    assertThatThrownBy(() -> model.toOnnx(own))
        .hasMessageContaining("already exists")
        .hasMessageNotContaining("--");
    model.toOnnx(own, true, "auto");
    assertThat(Path.of(own)).hasSameBinaryContentAs(exported);
  }

  @Test
  void aComparisonKeepsTheUsersCacheAndGivesEachMethodItsRow() throws IOException {
    Dataset<Row> rows = table().selectExpr("array(x, y) as features", "amount as label").cache();
    Comparison comparison =
        new NetworkRegressor()
            .setLayers("4")
            .setEpochs(2)
            .setPartitions(1)
            .compare(rows, null, "adam,sgd+sgd.rate=0.01,mac+sync");
    assertThat(rows.storageLevel().useMemory()).isTrue();
    rows.unpersist();
    assertThat(comparison.rows().selectExpr("status", "trainSeconds > 0").collectAsList())
        .containsExactly(
            RowFactory.create("ok", true),
            RowFactory.create("ok", true),
            RowFactory.create("refused", null));
    comparison.save(folder.resolve("out").toString(), false);
    assertThat(Files.readString(folder.resolve("out/report.html")))
        .isEqualTo(comparison.reportHtml())
        .contains("sgd.rate=0.01");
    assertThatThrownBy(() -> classifier().setCheckpointDir("c").compare(table(), null, ""))
        .hasMessageEndingWith("Leave out checkpointDir.");
  }

  @Test
  void aGraphModelIsJudgedOnTheNodesOfOneSplit() {
    Dataset<Row> nodes =
        table().selectExpr("id", "x", "amount", "if(id < 150, 'train', 'test') as part");
    Dataset<Row> edges = table().selectExpr("id as src", "(id + 44) % 200 as dst");
    GraphRegressionModel model =
        new GraphRegressor()
            .setLabelCol("amount")
            .setSplitCol("part")
            .setLayers("2")
            .setConv("sage")
            .setRounds(1)
            .setPartitions(1)
            .fit(nodes, edges);
    double error =
        model
            .transform(nodes)
            .where("id >= 150")
            .selectExpr("avg(abs(prediction - amount))")
            .first()
            .getDouble(0);
    Map<String, Double> measures = model.evaluate(nodes).measures();
    assertThat(measures).containsEntry("rows", 50.0);
    assertThat(measures.get("mae")).isCloseTo(error, within(1e-9));
    assertThatThrownBy(() -> model.evaluate(nodes, edges, "validation"))
        .hasMessageContaining("no labelled nodes")
        .hasMessageNotContaining("--");
  }

  @Test
  void codesAreMeasuredOnRowsWithoutIds() {
    Dataset<Row> base = table().selectExpr("array(x, y, sin(3 * id), cos(5 * id)) as features");
    Dataset<Row> queries = base.where("features[0] > 0.9");
    HashModel model = new HashEstimator().setBits(8).setRounds(0).fit(base);
    Dataset<Row> truth = model.searchExactly(base, queries, 5);
    Set<Row> pairs = new HashSet<>(truth.select("query", "id").collectAsList());
    long hits =
        model.search(base, queries, 5).select("query", "id").collectAsList().stream()
            .filter(pairs::contains)
            .count();
    assertThat(model.evaluate(base, queries, 5, truth).measures())
        .containsEntry("precision", (double) hits / pairs.size());
  }
}
