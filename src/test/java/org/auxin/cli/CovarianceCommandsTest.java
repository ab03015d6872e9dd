package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.covariance.Samples;
import org.auxin.ml.CovarianceEstimator;
import org.auxin.ml.CovarianceModel;
import org.auxin.ml.Frames;
import org.auxin.model.CovariancePredictor;
import org.auxin.model.TableRow;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CovarianceCommandsTest {
  private static final String HEADER = "a,b,c,=d<i>,e,f";
  private static final float[][] ROWS = Samples.chains(600, 6, 3, 1);

  @TempDir Path folder;

  @Test
  void findsTheChainsAndAnAnomalyThatNoSingleColumnShows() throws IOException {
    Path input = table(HEADER, ROWS);
    assertThat(CommandRun.ok(train(input, "--penalty", 0.3, "--partitions", 5)).out())
        .contains("4 edges", "duality gap");
    List<String> edges = Files.readAllLines(model().resolve("edges.csv"));
    assertThat(edges.stream().map(line -> line.replaceFirst(",[^,]*,[^,]*$", "")))
        .containsExactly(
            "a,b",
            "a,a",
            "a,b",
            "b,b",
            "b,c",
            "c,c",
            "'=d<i>,'=d<i>",
            "'=d<i>,e",
            "e,e",
            "e,f",
            "f,f");
    assertThat(Files.readString(model().resolve("report.html")))
        .contains("Graph of dependencies", "=d&lt;i&gt;")
        .doesNotContain("=d<i>");

    float[][] later = {{2, 2, 2, 0, 0, 0}, {2, -2, 2, 0, 0, 0}};
    Path output = folder.resolve("out.csv");
    CommandRun.ok(
        "predict", "--model", model(), "--input", table(HEADER, later), "--output", output);
    CovariancePredictor predictor = CovariancePredictor.load(model());
    assertThat(Files.readAllLines(output))
        .containsExactly(
            "id,distance",
            "0," + predictor.distance(later[0]),
            "1," + predictor.distance(later[1]));
    assertThat(predictor.distance(later[1])).isGreaterThan(1.2 * predictor.distance(later[0]));

    // At the optimum, the mean squared distance and the penalty's term add up to the columns.
    double sum =
        Arrays.stream(ROWS).mapToDouble(row -> Math.pow(predictor.distance(row), 2)).sum()
            / ROWS.length;
    for (String line : edges.subList(1, edges.size())) {
      String[] cells = line.split(",", -1);
      sum += (cells[0].equals(cells[1]) ? 0.3 : 0.6) * Math.abs(Double.parseDouble(cells[2]));
    }
    assertThat(sum).isCloseTo(6, within(1e-3));
  }

  @Test
  void choosesAPenaltyDespiteAwkwardColumnsAndResumes() throws IOException {
    float[][] rows = Samples.chains(25, 30, 5, 2);
    for (float[] row : rows) {
      row[0] = 0.1f;
      row[7] = row[6];
    }
    Path input =
        table(IntStream.range(0, 30).mapToObj(i -> "g" + i).collect(Collectors.joining(",")), rows);
    Path checkpoints = folder.resolve("checkpoints");
    assertThat(CommandRun.progressOf(train(input, "--checkpoint", checkpoints)))
        .contains("Constant columns", "'g0'");
    JsonObject metrics = Json.object(Files.readString(model().resolve("metrics.json")));
    List<JsonObject> path =
        metrics.getAsJsonArray("rounds").asList().stream()
            .map(JsonElement::getAsJsonObject)
            .toList();
    JsonObject best =
        Collections.min(
            path, Comparator.comparingDouble(round -> round.get("validationLoss").getAsDouble()));
    assertThat(path.indexOf(best)).isBetween(1, path.size() - 2);
    assertThat(metrics.get("penalty")).isEqualTo(best.get("penalty"));
    assertThat(metrics.get("rows").getAsInt()).isEqualTo(25);
    assertThat(metrics.get("dualityGap").getAsDouble()).isLessThanOrEqualTo(1e-6);
    String edges = Files.readString(model().resolve("edges.csv"));
    assertThat(edges).contains("\ng6,g7,-").doesNotContain("g0,", "NaN");

    assertThat(
            CommandRun.progressOf(
                train(input, "--checkpoint", checkpoints, "--resume", "--overwrite")))
        .contains("Resuming");
    assertThat(model().resolve("edges.csv")).hasContent(edges);
  }

  @Test
  void refusesWhatHasNoAnswer() throws IOException {
    Path input = folder.resolve("bad.csv");
    Map.of(
            "a,b\n1,2\n3,\n4,1\n", "input.missing",
            "a,b\n1,x\n3,y\n4,x\n", "Column 'b' does not hold plain numbers",
            "a,b\n1,2\n", "No column varies",
            "a,b\n1,2\n2,1\n", "Give --penalty")
        .forEach(
            (text, message) -> {
              assertThatCode(() -> Files.writeString(input, text)).doesNotThrowAnyException();
              assertThat(CommandRun.refused(train(input))).contains(message);
            });
    assertThat(CommandRun.refused(train(input, "--penalty", 0))).contains("--penalty");
    Files.writeString(input, "a,b\n1,2\n3,\n4,1\n");
    assertThat(CommandRun.refused(train(input, "--set", "input.missing=fill")))
        .contains("'b' has gaps");
    assertThat(model()).doesNotExist();
    assertThatThrownBy(
            () ->
                new CovarianceEstimator().fit(Frames.of(TestSpark.local(), new float[2][8000], 1)))
        .hasMessageContaining("8,000 columns");
  }

  @Test
  void worksInAPipelineWithTheAssemblersNames() throws IOException {
    String[] names = {"a", "b", "c", "d", "e", "f"};
    Dataset<Row> rows =
        TestSpark.local()
            .read()
            .option("header", true)
            .option("inferSchema", true)
            .csv(table(String.join(",", names), ROWS).toString())
            .repartition(6);
    PipelineStage[] stages = {
      new VectorAssembler().setInputCols(names).setOutputCol("features"),
      new CovarianceEstimator()
          .setPenalty(0.3)
          .setSolver("sinco2d")
          .setPartitions(6)
          .setOutputCol("score")
    };
    new Pipeline().setStages(stages).fit(rows).save(model().toString());
    PipelineModel loaded = PipelineModel.load(model().toString());
    assertThat(((CovarianceModel) loaded.stages()[1]).edges().where("a != b").collectAsList())
        .extracting(row -> row.getString(0) + row.getString(1))
        .containsExactly("ab", "bc", "de", "ef");
    assertThat(loaded.transform(rows).selectExpr("avg(score)").first().getDouble(0))
        .isBetween(1.5, 2.5);
  }

  /** Never write this fixture again. */
  @Test
  void aStoredModelScoresAsItDid() throws IOException {
    Path fixture = Path.of("src/test/resources/formats/version-1-covariance");
    double expected =
        Double.parseDouble(
            Files.readAllLines(fixture.resolve("expected.csv")).get(1).split(",", -1)[1]);
    TableRow row = new TableRow().set("a", "1").set("b", "2").set("c", "4");
    assertThat(CovariancePredictor.load(fixture.resolve("model")).distance(row))
        .isCloseTo(expected, within(1e-12));
  }

  private Path model() {
    return folder.resolve("model");
  }

  private Object[] train(Path input, Object... more) {
    return Stream.concat(
            Stream.<Object>of("train", "covariance", "--input", input, "--model", model()),
            Arrays.stream(more))
        .toArray();
  }

  private Path table(String header, float[][] rows) throws IOException {
    List<String> lines = new ArrayList<>(List.of(header));
    Arrays.stream(rows).forEach(row -> lines.add(Arrays.toString(row).replaceAll("[\\[\\] ]", "")));
    return Files.write(folder.resolve("rows" + rows.length + ".csv"), lines);
  }
}
