package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The quality figures of docs/networks.md, docs/rules.md and docs/pipelines.md, with default
 * settings.
 */
@Tag("acceptance")
class NetworkAcceptanceTest {
  private static final List<String> DELAYED = List.of("ddg", "features-replay", "fdg");
  private static final List<String> LOCAL =
      List.of("pipeline --rule block-local", "pipeline --rule minimizing-movement");

  @TempDir Path folder;
  private SparkSession spark = TestSpark.local();

  @Test
  void fashionMnistDense() {
    assertThat(onImages("fashion-mnist", "--layers 256,128 --epochs 10"))
        .isGreaterThanOrEqualTo(0.89);
  }

  @Test
  void fashionMnistReachesThePerceptronsAccuracyInThreeEpochs() {
    assertThat(onImages("fashion-mnist", "--layers 256,128 --epochs 3"))
        .isGreaterThanOrEqualTo(0.878);
  }

  @Test
  void fashionMnistConvolutional() {
    assertThat(onImages("fashion-mnist", "--layers conv16,pool,conv32,pool,128 --epochs 10"))
        .isGreaterThanOrEqualTo(0.91);
  }

  @Test
  void mnist() {
    assertThat(onImages("mnist", "--layers 256,128")).isGreaterThanOrEqualTo(0.98);
  }

  /** One rule of each family: energy, targets and feedback. */
  @ParameterizedTest
  @ValueSource(strings = {"ep", "ddtp", "dfa"})
  void mnistWithoutBackprop(String rule) {
    assertThat(onImages("mnist", "--layers 256,128 --epochs 10 --rule " + rule))
        .isGreaterThanOrEqualTo(0.96);
  }

  @ParameterizedTest
  @ValueSource(strings = {"contrastive", "fenchel", "continual-ep"})
  void mnistWithTheOtherEnergyRules(String rule) {
    mnistWithoutBackprop(rule);
  }

  @ParameterizedTest
  @ValueSource(strings = {"dtp", "scaled-dtp"})
  void mnistWithTheOtherTargetRules(String rule) {
    mnistWithoutBackprop(rule);
  }

  @ParameterizedTest
  @ValueSource(strings = {"fixed-feedback", "hebbian-feedback", "svd-alignment"})
  void mnistWithTheOtherFeedbackRules(String rule) {
    mnistWithoutBackprop(rule);
  }

  @ParameterizedTest
  @CsvSource({"continual-ep --set continual-ep.vector-field=true, 0.97", "lifted, 0.84"})
  void mnistWithVariantsOfTheEnergyRules(String rule, double least) {
    assertThat(onImages("mnist", "--layers 256,128 --epochs 10 --rule " + rule))
        .isGreaterThanOrEqualTo(least);
  }

  @Test
  void fourStagesOfDelayedGradientsStayCloseToBackprop() {
    pipelinesStayCloseToBackprop(4, DELAYED);
  }

  @Test
  void fourStagesOfLocalLossesStayCloseToBackprop() {
    pipelinesStayCloseToBackprop(4, LOCAL);
  }

  @Test
  void twoStagesOfDelayedGradientsStayCloseToBackprop() {
    pipelinesStayCloseToBackprop(2, DELAYED);
  }

  @Test
  void twoStagesOfLocalLossesStayCloseToBackprop() {
    pipelinesStayCloseToBackprop(2, LOCAL);
  }

  private void pipelinesStayCloseToBackprop(int stages, List<String> methods) {
    String network = "--layers 8xres128 --epochs 10 ";
    double backprop = onImages("fashion-mnist", network + "--strategy sync");
    // Every stage needs a task slot of its own.
    spark = TestSpark.session("local[4]", Map.of());
    for (String method : methods) {
      assertThat(
              onImages(
                  "fashion-mnist", network + "--partitions " + stages + " --strategy " + method))
          .as("%s on %d stages", method, stages)
          .isGreaterThanOrEqualTo(backprop - 0.015);
    }
  }

  @Test
  void pendigits() {
    Path train = SharedData.path("tables/pendigits");
    assertThat(
            measure("accuracy", train, SharedData.path("tables/pendigits.t"), "--layers 256,128"))
        .isGreaterThanOrEqualTo(0.965);
  }

  @Test
  void whiteWineQuality() throws IOException {
    List<String> lines = Files.readAllLines(SharedData.path("tables/winequality-white.csv"));
    List<String> train = new ArrayList<>(lines.subList(0, 1));
    List<String> test = new ArrayList<>(train);
    for (int i = 1; i < lines.size(); i++) {
      (i % 5 == 0 ? test : train).add(lines.get(i));
    }
    Path trainFile = Files.write(folder.resolve("train.csv"), train);
    Path testFile = Files.write(folder.resolve("test.csv"), test);
    assertThat(
            measure("rmse", trainFile, testFile, "--layers 256,128 --task regress --label quality"))
        .isLessThanOrEqualTo(0.74);
  }

  private double onImages(String set, String flags) {
    return TrainedMetrics.onImages(spark, folder, set, flags).accuracy();
  }

  private double measure(String name, Path train, Path test, String flags) {
    return TrainedMetrics.of(spark, folder, train, test, flags).quality().get(name).getAsDouble();
  }
}
