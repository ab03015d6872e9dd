package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.auxin.TestSpark;
import org.auxin.model.NetworkPredictor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TableLearningTest {
  private static final Path FIXTURE = Path.of("src/test/resources/formats/version-3/table");

  /** With --checkpoint, it made the fixture, which must never be written again. */
  private static final String FIXTURE_FLAGS = "--layers 8 --partitions 2 --rounds 3";

  @TempDir Path folder;

  private Path table(String header, int rows, Function<SplittableRandom, String> row)
      throws IOException {
    SplittableRandom random = new SplittableRandom(rows);
    Stream<String> lines = Stream.generate(() -> row.apply(random)).limit(rows);
    return Files.write(
        folder.resolve(rows + ".csv"), Stream.concat(Stream.of(header), lines).toList());
  }

  private static String heavyTailed(SplittableRandom random) {
    double a = 2.5 * random.nextGaussian();
    double b = 2.5 * random.nextGaussian();
    return Math.exp(a) + "," + Math.exp(b) + "," + random.nextGaussian() + "," + (a > b);
  }

  /** One row in twenty is positive, the more likely the greater a is; w is 19 for those rows. */
  private static String rare(SplittableRandom random) {
    boolean positive = random.nextInt(20) == 0;
    return (random.nextGaussian() + (positive ? 1.5 : 0)) + (positive ? ",19,yes" : ",1,no");
  }

  @Test
  void heavyTailsAreLearntAndTheReportSaysFromWhat() throws IOException {
    TrainedMetrics trained =
        TrainedMetrics.of(
            TestSpark.local(),
            folder,
            table("a,b,<noise>,label", 1500, TableLearningTest::heavyTailed),
            table("a,b,<noise>,label", 500, TableLearningTest::heavyTailed),
            "--seed 1");
    assertThat(trained.accuracy()).isGreaterThan(0.97);
    assertThat(trained.quality().get("auc").getAsDouble()).isGreaterThan(0.99);
    assertThat(trained.quality().get("logLoss").getAsDouble()).isBetween(0.001, 0.1);
    JsonArray rises = trained.metrics().getAsJsonObject("assessment").getAsJsonArray("importance");
    assertThat(rises.get(0).getAsDouble()).isGreaterThan(5);
    assertThat(rises.get(2).getAsDouble()).isLessThan(0.5);
    assertThat(folder.resolve("model/report.html"))
        .content()
        .contains("ROC curve", "Calibration", "Which columns matter", ">&lt;noise&gt;<");
  }

  @ParameterizedTest
  @CsvSource({
    "--set input.ignore=w, 0, 0.4",
    "--weight w, 0.65, 0.9",
    "--set input.ignore=w --class-weight balanced, 0.65, 0.9"
  })
  void weightsRaiseTheRecallOfARareClass(String flags, double least, double most)
      throws IOException {
    Path rows = table("a,w,label", 2000, TableLearningTest::rare);
    JsonObject quality =
        TrainedMetrics.of(
                TestSpark.local(), folder, rows, rows, flags + " --layers 16 --epochs 8 --rounds 1")
            .quality();
    assertThat(
            quality.getAsJsonObject("classes").getAsJsonObject("yes").get("recall").getAsDouble())
        .isBetween(least, most);
    assertThat(quality.get("auc").getAsDouble()).isBetween(0.8, 0.92);
  }

  @Test
  void aBadWeightIsRefusedWithItsPlace() throws IOException {
    Path rows = Files.writeString(folder.resolve("bad.csv"), "a,w,label\n1,2,x\n2,-1,y\n3,1,x\n");
    assertThat(
            CommandRun.refused(
                "train",
                "network",
                "--input",
                rows,
                "--model",
                folder.resolve("m"),
                "--weight",
                "w"))
        .contains("bad.csv", "line 3", "a weight must be a number of 0 or more");
  }

  @Test
  void aStoredEnsemblePredictsAsItDidAndItsCheckpointResumes() throws IOException {
    Path saves = folder.resolve("checkpoints");
    FileUtils.copyDirectory(FIXTURE.resolve("checkpoints").toFile(), saves.toFile());
    Path input = Path.of("src/test/resources/formats/version-1/network/table.csv");
    Path resumed = folder.resolve("resumed");
    List<Object> words =
        new ArrayList<>(List.of(("train network " + FIXTURE_FLAGS).split(" ", -1)));
    words.addAll(List.of("--input", input, "--model", resumed, "--checkpoint", saves, "--resume"));
    CommandRun.ok(words.toArray());
    List<String> rows = Files.readAllLines(input);
    List<String> expected = Files.readAllLines(FIXTURE.resolve("expected.csv"));
    for (Path model : List.of(FIXTURE.resolve("model"), resumed)) {
      assertThat(model.resolve("model.json")).content().contains("\"formatVersion\": 3");
      NetworkPredictor predictor = NetworkPredictor.load(model);
      for (int i = 1; i < rows.size(); i++) {
        String[] cells = rows.get(i).split(",", -1);
        float[] row = {
          Float.parseFloat(cells[0]), Float.parseFloat(cells[1]), Float.parseFloat(cells[2])
        };
        assertThat(predictor.probabilities(row)[0])
            .isCloseTo(Double.parseDouble(expected.get(i).split(",", -1)[3]), within(1e-4));
      }
    }
  }
}
