package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkMerger;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredGrams;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Models that are merged without rows, and continued. */
class SitesCommandsTest {
  private static final Path FORMATS = Path.of("src/test/resources/formats");
  private static final String QUICK = "--partitions 1 --epochs 15 --learning-rate 0.02";
  private static final String FRESH = QUICK + " --layers 16 --label tier --keep-grams";

  @TempDir static Path folder;

  /** North has the plans a and b, and gaps. South has b and c, and the class gold. */
  @BeforeAll
  static void trainTwoSites() throws IOException {
    table("north.csv", 300, "ab");
    table("south.csv", 600, "bc");
    table("all.csv", 300, "abc");
    CommandRun.ok(training("north.csv", "north", FRESH));
    CommandRun.ok(training("south.csv", "south", FRESH + " --set network.members=2"));
  }

  private static void table(String name, int rows, String plans) throws IOException {
    SplittableRandom random = new SplittableRandom(name.length() + rows);
    List<String> lines = new ArrayList<>(List.of("calls,plan,tier"));
    for (int row = 0; row < rows; row++) {
      char plan = plans.charAt(random.nextInt(plans.length()));
      int calls = random.nextInt(100);
      String tier = plan == 'c' ? "gold" : (calls < 50) == (plan == 'a') ? "low" : "high";
      boolean gap = plan == 'a' && row % 20 == 0;
      lines.add((gap ? "" : calls) + "," + plan + "," + (gap ? "low" : tier));
    }
    Files.write(folder.resolve(name), lines);
  }

  private static Object[] training(String input, String model, String flags) {
    List<Object> words =
        new ArrayList<>(
            List.of(
                "train",
                "network",
                "--input",
                folder.resolve(input),
                "--model",
                folder.resolve(model)));
    words.addAll(List.of(flags.split(" ", -1)));
    return words.toArray();
  }

  private static String from(String model) {
    return " --continue-from " + folder.resolve(model);
  }

  private static Object[] merging(String first, String second, String output) {
    return new Object[] {
      "merge", folder.resolve(first), folder.resolve(second), "--output", folder.resolve(output)
    };
  }

  private static double accuracy(String model) {
    return CommandRun.ok(
            "evaluate",
            "--model",
            folder.resolve(model),
            "--input",
            folder.resolve("all.csv"),
            "--json")
        .json()
        .get("accuracy")
        .getAsDouble();
  }

  private static StoredModel stored(String model) throws IOException {
    return ModelFolder.read(folder.resolve(model));
  }

  @Test
  void sitesWithTheirOwnCategoriesAndClassesTakeRounds() throws IOException {
    assertThat(Math.max(accuracy("north"), accuracy("south"))).isLessThan(0.85);
    assertThat(CommandRun.progressOf(merging("north", "south", "round1")))
        .contains("300 + 600", "'plan'", "classes are joined");
    assertThat(new StoredNetwork(stored("round1")).labels().names())
        .containsExactly("gold", "high", "low");
    assertThat(StoredGrams.in(stored("round1"), "").rows()).isEqualTo(900);

    for (String site : List.of("north", "south")) {
      CommandRun.ok(training(site + ".csv", site + "2", QUICK + " --keep-grams" + from("round1")));
    }
    CommandRun.ok(merging("north2", "south2", "round2"));
    assertThat(accuracy("round2")).isGreaterThan(0.9);
    CommandRun.ok(merging("round2", "north2", "again"));
    assertThat(StoredGrams.in(stored("again"), "").rows()).isEqualTo(1200);
  }

  @Test
  void tablesWhoseColumnsAreAllInAVocabularyMergeAndGoOn() {
    String sparse = FRESH + " --set network.recipe=sparse";
    CommandRun.ok(training("north.csv", "north-sparse", sparse));
    CommandRun.ok(training("south.csv", "south-sparse", sparse));
    CommandRun.ok(merging("north-sparse", "south-sparse", "both-sparse"));
    assertThat(accuracy("both-sparse"))
        .isGreaterThan(Math.max(accuracy("north-sparse"), accuracy("south-sparse")));
    CommandRun.ok(
        training(
            "all.csv", "still-sparse", "--epochs 1 --learning-rate 1e-9" + from("south-sparse")));
    assertThat(accuracy("still-sparse")).isCloseTo(accuracy("south-sparse"), within(0.01));
  }

  @Test
  void aModelThatIsNamedTwiceDrawsAWarning() {
    assertThat(CommandRun.progressOf(merging("north", "north", "twice"))).contains("named twice");
  }

  @Test
  void aModelGainsCategoriesAndClassesFromJava() {
    Dataset<Row> rows =
        TestSpark.local().read().option("header", true).csv(folder.resolve("all.csv").toString());
    NetworkClassifier estimator =
        new NetworkClassifier()
            .setLabelCol("tier")
            .setPartitions(1)
            .setEpochs(15)
            .setLearningRate(0.02);
    NetworkClassificationModel model =
        estimator.setInitialModel(folder.resolve("north").toString()).setKeepGrams(true).fit(rows);
    assertThat(model.labels()).containsExactly("gold", "high", "low");
    assertThat(model.settings()).containsEntry("layers", "16");
    assertThat(model.transform(rows).where("prediction = tier").count()).isGreaterThan(285);
    NetworkClassificationModel south =
        NetworkClassificationModel.load(folder.resolve("south").toString());
    assertThat(NetworkMerger.merge("gram", List.of(model, south)).numFeatures())
        .isEqualTo(model.numFeatures());
    assertThatThrownBy(() -> estimator.compare(rows, null, ""))
        .hasMessageContaining("initialModel");
  }

  @Test
  void rowsOfOneClassAddToAModelsClasses() throws IOException {
    table("gold.csv", 60, "c");
    assertThat(CommandRun.progressOf(training("gold.csv", "gilded", "--epochs 1" + from("north"))))
        .contains("1 new: c", "gains 1 class: 'gold'");
  }

  @Test
  void aContinuedRunResumesOnlyFromItsOwnStart() throws IOException {
    String flags = "--partitions 2 --epochs 2 --checkpoint " + folder.resolve("checkpoints");
    CommandRun.ok(training("all.csv", "whole", flags + from("north")));
    FileUtils.deleteDirectory(folder.resolve("checkpoints/round-000002").toFile());
    assertThat(
            CommandRun.refused(training("all.csv", "other", flags + " --resume" + from("south"))))
        .contains("initial-model was");
    CommandRun.ok(training("all.csv", "resumed", flags + " --resume" + from("north")));
    assertThat(folder.resolve("resumed/weights.safetensors"))
        .hasSameBinaryContentAs(folder.resolve("whole/weights.safetensors"));
  }

  @ParameterizedTest
  @CsvSource({
    "version-1/network/model,version-1/network/table.csv",
    "b37963e/regression/stored,b37963e/table.csv",
    "b37963e/words/stored,b37963e/reviews.csv",
    "b37963e/libsvm/stored,b37963e/rows.libsvm"
  })
  void theModelsOfEarlierReleasesGoOn(String model, String rows) throws IOException {
    Path start = FORMATS.resolve(model).toAbsolutePath();
    String input = FORMATS.resolve(rows).toAbsolutePath().toString();
    String name = model.replace('/', '-');
    CommandRun.ok(
        training(input, name, "--epochs 1 --learning-rate 1e-9 --continue-from " + start));
    assertThat(predictions(folder.resolve(name), input, name + "-after.csv"))
        .containsExactly(predictions(start, input, name + "-before.csv"), within(1e-3));
  }

  private static double[] predictions(Path model, String input, String output) throws IOException {
    CommandRun.ok(
        "predict", "--model", model, "--input", input, "--output", folder.resolve(output));
    return Files.readAllLines(folder.resolve(output)).stream()
        .skip(1)
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(',') + 1)))
        .toArray();
  }

  @Test
  void aRefusedMergeNamesTheLayerOrTheColumn() {
    Map<String, String> messages =
        Map.of(
            "--layers 16,4 --keep-grams",
            "layer 2 is 4, not the output",
            "--layers 16 --keep-grams --set input.text=calls",
            "Column 'calls' is of the kind 'category' in model 2",
            "--layers 16 --keep-grams --set input.ignore=plan",
            "Model 2 has no column 'plan'",
            "--keep-grams --set network.recipe=plain",
            "Train all with --set network.recipe=table",
            "--layers 16",
            "Model 2 kept no Gram matrices");
    messages.forEach(
        (flags, message) -> {
          CommandRun.ok(
              training("south.csv", "unlike", "--epochs 1 --label tier --overwrite " + flags));
          assertThat(CommandRun.refused(merging("north", "unlike", "refused"))).contains(message);
        });
    assertThat(folder.resolve("refused")).doesNotExist();
  }

  @Test
  void aRefusedContinuationNamesTheLayerOrTheColumn() throws IOException {
    Files.writeString(folder.resolve("narrow.csv"), "calls,tier\n1,low\n2,high\n");
    Files.writeString(folder.resolve("worded.csv"), "calls,plan,tier\nmany,a,low\n2,b,high\n");
    assertThat(CommandRun.refused(training("narrow.csv", "no", from("north").strip())))
        .contains("'plan'");
    assertThat(CommandRun.refused(training("worded.csv", "no", from("north").strip())))
        .contains("calls", "'many' is not a number");
    assertThat(CommandRun.refused(training("all.csv", "no", "--layers 32" + from("north"))))
        .contains("layer 1 is 32, not 16");
    assertThat(CommandRun.refused(training("all.csv", "no", "--task regress" + from("north"))))
        .contains("is a classifier");
    assertThat(
            CommandRun.refused(
                training("all.csv", "no", "--set network.activation=tanh" + from("north"))))
        .contains("has relu");
    assertThat(CommandRun.refused(training("all.csv", "no", "--label tier --rule ep --keep-grams")))
        .contains("no Gram matrices to keep");
  }
}
