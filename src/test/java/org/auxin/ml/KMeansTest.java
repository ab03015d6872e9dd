package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.math.DoubleVectors;
import org.auxin.math.RandomStreams;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** k-means from Java and from the command line. */
class KMeansTest {
  @TempDir Path folder;

  /**
   * Row r lies near centre r % count. The centres are far apart, and a row's squared distance from
   * its own is about 0.08.
   */
  private static float[][] blobs(int count, int rows) {
    SplittableRandom random = new SplittableRandom(1);
    double[] centres = RandomStreams.gaussians(8 * count, random);
    float[][] blobs = new float[rows][8];
    for (int row = 0; row < rows; row++) {
      for (int i = 0; i < 8; i++) {
        blobs[row][i] = (float) (10 * centres[row % count * 8 + i] + 0.1 * random.nextGaussian());
      }
    }
    return blobs;
  }

  @Test
  void separateBlobsGetACentreEach() {
    Dataset<Row> rows = Frames.of(blobs(30, 1500));
    KMeansModel model = new KMeansEstimator().setK(30).fit(rows);
    assertThat(model.meanDistance()).isBetween(0.07, 0.085);
    assertThat(model.transform(rows).selectExpr("id % 30", "cluster").distinct().count())
        .isEqualTo(30);
    assertThat(model.centres().where("size = 50").count()).isEqualTo(30);
  }

  @ParameterizedTest
  @ValueSource(strings = {"l2", "cosine"})
  void manyCentresAreMeansOfTheirNearestRowsHoweverTheInputIsSplit(String name) {
    Metric metric = Metric.of(name);
    float[][] rows = BruteForce.rows(0, 3000, 8);
    KMeansEstimator estimator = new KMeansEstimator().setK(300).setMetric(name).setRounds(4);
    KMeansModel model = estimator.fit(Frames.of(rows));
    float[][] centres = centres(model);
    assertThat(centres).hasNumberOfRows(300);
    List<Row> found =
        model.transform(Frames.of(rows)).select("cluster", "distance").collectAsList();
    for (int row = 0; row < rows.length; row += 5) {
      BruteForce.Hit nearest = BruteForce.nearest(metric, rows[row], centres, 1, -1).get(0);
      assertThat(found.get(row).getInt(0)).isEqualTo((int) nearest.id());
      assertThat(found.get(row).getDouble(1)).isCloseTo(nearest.distance(), within(1e-5));
    }
    assertThat(found.stream().mapToDouble(row -> row.getDouble(1)).average().orElseThrow())
        .isCloseTo(model.meanDistance(), within(1e-9));
    assertThat(model.meanDistance())
        .isLessThan(
            0.99
                * estimator
                    .copy(ParamMap.empty())
                    .setRounds(0)
                    .fit(Frames.of(rows))
                    .meanDistance());
    assertThat(
            centres(Frames.onCores(5, () -> estimator.fit(Frames.of(TestSpark.local(), rows, 3)))))
        .isDeepEqualTo(centres);
  }

  @Test
  void eachCopyPullsItsCentre() {
    KMeansModel model =
        new KMeansEstimator().setK(1).fit(Frames.of(new float[][] {{0}, {0}, {0}, {8}}));
    assertThat(centres(model)).isDeepEqualTo(new float[][] {{2}});
    assertThat(
            new KMeansEstimator()
                .setK(3)
                .fit(Frames.of(new float[][] {{0}, {0}, {0}, {8}}))
                .numClusters())
        .isEqualTo(2);
  }

  /** Never write this fixture again. Its centres are (0, 1) and (10, 2). */
  @Test
  void aStoredModelAssignsAsItDid() {
    KMeansModel model = KMeansModel.load("src/test/resources/formats/cluster-model");
    Dataset<Row> assigned = model.transform(Frames.of(new float[][] {{1, 1}, {10, 5}}));
    assertThat(
            assigned
                .join(model.centres(), "cluster")
                .select("id", "distance", "size")
                .collectAsList())
        .containsExactlyInAnyOrder(RowFactory.create(0L, 1.0, 2L), RowFactory.create(1L, 9.0, 3L));
  }

  @Test
  void mistakesAreNamed() {
    Dataset<Row> rows = Frames.of(new float[][] {{1, 0}, {0, 0}, {0, 1}});
    assertThatThrownBy(() -> new KMeansEstimator().fit(rows))
        .hasMessageContaining("number of clusters is not set")
        .hasMessageNotContaining("--");
    assertThatThrownBy(() -> new KMeansEstimator().setK(4).fit(rows))
        .hasMessageContaining("only 3 rows");
    assertThatThrownBy(() -> new KMeansEstimator().setK(2).setPartitions(2).fit(rows))
        .hasMessageContaining("does not apply");
    assertThatThrownBy(() -> new KMeansEstimator().setK(2).setMetric("cosine").fit(rows))
        .hasMessageContaining("Row 1 of the input is all zeros");
    KMeansModel model =
        new KMeansEstimator().setK(2).setMetric("cosine").fit(rows.where("id != 1"));
    assertThatThrownBy(() -> model.transform(rows).collectAsList())
        .hasMessageContaining("A row of the input is all zeros");
  }

  @Test
  void theCommandASavedPipelineAndPredictAgree() throws IOException {
    float[][] rows = blobs(3, 60);
    Path input =
        Files.write(
            folder.resolve("rows.csv"),
            Stream.concat(
                    Stream.of("id,a,b"),
                    IntStream.range(0, rows.length)
                        .mapToObj(
                            row -> "r" + (100 + row) + "," + rows[row][0] + "," + rows[row][1]))
                .toList());
    Path output = folder.resolve("clusters.csv");
    CommandRun.ok(
        "cluster",
        "--input",
        input,
        "--output",
        output,
        "--k",
        3,
        "--centres",
        folder.resolve("centres.csv"));
    List<String> lines = Files.readAllLines(output);
    assertThat(lines).hasSize(61).startsWith("id,cluster,distance");
    assertThat(lines.get(1)).startsWith("r100,");
    assertThat(Files.readAllLines(folder.resolve("centres.csv")))
        .hasSize(4)
        .startsWith("cluster,size,c0,c1");
    assertThat(Files.readString(folder.resolve("clusters.report.html")))
        .contains("Sizes of the clusters");

    Dataset<Row> table = DataReader.read(TestSpark.local(), input.toString());
    new Pipeline()
        .setStages(new PipelineStage[] {new KMeansEstimator().setK(3)})
        .fit(table)
        .save(folder.resolve("pipeline").toString());
    PipelineModel loaded = PipelineModel.load(folder.resolve("pipeline").toString());
    assertThat(
            loaded.transform(table).select("id", "cluster", "distance").collectAsList().stream()
                .map(row -> row.mkString(",")))
        .containsExactlyElementsOf(lines.subList(1, 61));

    Path model = folder.resolve("model");
    ((KMeansModel) loaded.stages()[0]).save(model.toString());
    CommandRun.ok(
        "predict",
        "--model",
        model,
        "--input",
        input,
        "--id",
        "id",
        "--output",
        folder.resolve("again.csv"));
    assertThat(folder.resolve("again.csv")).hasSameTextualContentAs(output);
    assertThat(CommandRun.refused("evaluate", "--model", model, "--input", input))
        .contains("no labels");
  }

  @Test
  void theCentresReplaceNeitherTheInputNorTheOutput() throws IOException {
    Path input = Files.writeString(folder.resolve("rows.csv"), "a,b\n1,2\n3,4\n5,6\n");
    assertThat(
            CommandRun.refused(
                "cluster",
                "--input",
                input,
                "--output",
                folder.resolve("x"),
                "--k",
                3,
                "--centres",
                input,
                "--overwrite"))
        .contains("both read and written");
    assertThat(
            CommandRun.refused(
                "cluster",
                "--input",
                input,
                "--output",
                folder.resolve("x"),
                "--k",
                3,
                "--centres",
                folder.resolve("x")))
        .contains("one place");
  }

  private static float[][] centres(KMeansModel model) {
    return model.centres().collectAsList().stream()
        .map(
            row ->
                DoubleVectors.rounded(
                    row.<Float>getList(2).stream().mapToDouble(value -> value).toArray()))
        .toArray(float[][]::new);
  }
}
