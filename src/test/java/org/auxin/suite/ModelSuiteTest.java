package org.auxin.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.auxin.error.UserException;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.means.MeanGroup;
import org.auxin.sql.SqlSessions;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Every input, by every way and through every exit, gives the same predictions or is refused. */
class ModelSuiteTest {
  private static final double TOLERANCE = 1e-4;

  @TempDir Path folder;

  @TestFactory
  Stream<DynamicTest> everyPairAgreesOrIsRefused() throws IOException {
    ModelInput.main(new String[] {folder.toString()});
    SparkSession spark = SqlSessions.withExtension();
    return Arrays.stream(ModelInput.values())
        .flatMap(input -> tests(new ModelRows(spark, folder, input)).stream());
  }

  @Test
  void thePageShowsTheSuite() throws IOException {
    String page = Files.readString(Path.of("docs/inputs-and-exits.md"));
    assertThat(
            page.substring(page.indexOf("## Refusals"))
                .lines()
                .filter(line -> line.startsWith("| "))
                .skip(1))
        .containsExactlyElementsOf(ModelRefusal.ALL.stream().map(ModelRefusal::markdown).toList());
    Arrays.stream(ModelInput.values())
        .forEach(input -> assertThat(page).contains("| " + input.title));
    Arrays.stream(ModelExit.values()).forEach(exit -> assertThat(page).contains("| " + exit.title));
  }

  /** A model's first test trains it, and those of its exits share it. */
  private List<DynamicTest> tests(ModelRows rows) {
    ModelInput input = rows.input;
    Map<ModelWay, ModelCase> models = new EnumMap<>(ModelWay.class);
    List<DynamicTest> tests = new ArrayList<>();
    for (ModelWay way : ModelWay.values()) {
      String name = input + " from " + way;
      Path own = folder.resolve(input + "-" + way);
      Optional<ModelRefusal> refusal = ModelRefusal.ofTraining(input, way);
      if (refusal.isPresent()) {
        tests.add(
            dynamicTest(
                name,
                () -> assertRefused(name, refusal.get(), () -> new ModelCase(rows, way, own))));
        continue;
      }
      tests.add(
          dynamicTest(
              name,
              () -> {
                models.put(way, new ModelCase(rows, way, own));
                assertTrainedAlike(name, models.get(way), models.get(ModelWay.FILE));
              }));
      for (ModelExit exit : ModelExit.values()) {
        for (ModelWay form : exit.rowsFor(way)) {
          String pair = name + " through " + exit + " with rows from " + form;
          Optional<ModelRefusal> refused = ModelRefusal.of(input, form, exit);
          if (refused.isEmpty()) {
            tests.add(
                dynamicTest(
                    pair,
                    () ->
                        assertSame(
                            pair,
                            exit.route.predictions(models.get(way), form),
                            models.get(way).expected)));
          } else {
            tests.add(
                dynamicTest(
                    pair,
                    () ->
                        assertRefused(
                            pair,
                            refused.get(),
                            () -> exit.route.predictions(models.get(way), form))));
          }
        }
      }
    }
    return tests;
  }

  private static void assertTrainedAlike(String name, ModelCase trained, ModelCase fromFile)
      throws IOException {
    assertThat(Arrays.stream(trained.expected).mapToDouble(row -> row[0]).distinct().count())
        .as(name + " tells rows apart")
        .isGreaterThan(trained.expected.length / 2);
    if (trained.rows.input.typed.contains("review")) {
      assertThat(ModelFolder.read(trained.saved).spec().table().orElseThrow().hashedColumns())
          .containsExactly("review", "shop_id");
    }
    if (trained.rows.input == ModelInput.CODES) {
      assertThat(new StoredNetwork(ModelFolder.read(trained.saved)).means().groups())
          .flatExtracting(MeanGroup::names)
          .contains("depot", "route");
    }
    assertSame(name, trained.expected, fromFile.expected);
  }

  private static void assertSame(String name, double[][] actual, double[][] expected) {
    assertThat(actual).as(name).hasDimensions(expected.length, expected[0].length);
    double worst = 0;
    for (int row = 0; row < expected.length; row++) {
      for (int i = 0; i < expected[row].length; i++) {
        double scale = Math.max(1, Math.abs(expected[row][i]));
        worst = Math.max(worst, Math.abs(actual[row][i] - expected[row][i]) / scale);
      }
    }
    assertThat(worst).as(name).isLessThan(TOLERANCE);
  }

  private static void assertRefused(String name, ModelRefusal refusal, ThrowingCallable call) {
    assertThatThrownBy(call, name)
        .extracting(
            failure ->
                UserException.behind(failure)
                    .orElseThrow(() -> new AssertionError(name, failure))
                    .getMessage())
        .asString()
        .contains(refusal.message());
  }
}
