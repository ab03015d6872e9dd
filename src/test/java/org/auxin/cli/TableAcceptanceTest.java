package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.TestSpark;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The quality figures of docs/benchmarks.md, with default settings. */
@Tag("acceptance")
class TableAcceptanceTest {
  @TempDir Path folder;

  @Test
  void adult() throws IOException {
    double plain = PublicTable.ADULT.trainAndTest(folder, 0);
    assertThat(plain).isGreaterThanOrEqualTo(0.9297);
    assertThat(withRandomWords())
        .as("with a column of random words")
        .isGreaterThanOrEqualTo(plain - 0.003);
  }

  /** The AUC of the same split, after each row has gained eight of 2,000 meaningless words. */
  private double withRandomWords() throws IOException {
    Random random = new Random(7);
    Path noisy = Files.createDirectory(folder.resolve("words"));
    for (String name : List.of("train.csv", "test.csv")) {
      Files.write(
          noisy.resolve(name),
          Files.readAllLines(folder.resolve(name)).stream()
              .map(
                  line ->
                      random
                          .ints(8, 0, 2000)
                          .mapToObj(word -> "w" + Integer.toString(word, 36))
                          .collect(Collectors.joining(" ", "", ", " + line)))
              .toList());
    }
    double auc =
        TrainedMetrics.of(
                TestSpark.local(),
                noisy,
                noisy.resolve("train.csv"),
                noisy.resolve("test.csv"),
                "--label last")
            .quality()
            .get("auc")
            .getAsDouble();
    try (Stream<Path> files = Files.walk(noisy)) {
      assertThat(
              Files.readString(
                  files.filter(file -> file.endsWith("model.json")).findAny().orElseThrow()))
          .contains("sparse-table");
    }
    return auc;
  }

  /** One fold of 178 rows can be 0.05 from the mean. */
  @Test
  void titanic() throws IOException {
    double[] folds = new double[PublicTable.FOLDS];
    for (int fold = 0; fold < folds.length; fold++) {
      folds[fold] = PublicTable.TITANIC.trainAndTest(folder, fold);
    }
    assertThat(folds[0]).isGreaterThanOrEqualTo(0.88);
    assertThat(Arrays.stream(folds).average().orElseThrow()).isGreaterThanOrEqualTo(0.85);
  }

  @Test
  void california() throws IOException {
    assertThat(PublicTable.CALIFORNIA.trainAndTest(folder, 0)).isLessThanOrEqualTo(43_500);
  }

  @Test
  void bikeHours() throws IOException {
    assertThat(PublicTable.BIKE.trainAndTest(folder, 0)).isLessThanOrEqualTo(33.5);
  }

  @Test
  void amazonAccess() throws IOException {
    assertThat(PublicTable.AMAZON.trainAndTest(folder, 0)).isGreaterThanOrEqualTo(0.885);
  }

  @Test
  void openPayments() throws IOException {
    assertThat(PublicTable.PAYMENTS.trainAndTest(folder, 0)).isGreaterThanOrEqualTo(0.975);
  }

  /** The floor is the mean AUC of one CatBoost 1.2.10 for each label. */
  @Test
  void yeast() throws IOException {
    assertThat(PublicTable.YEAST.trainAndTest(folder, 0)).isGreaterThanOrEqualTo(0.7193);
  }

  @Test
  void clothingReviews() throws IOException {
    assertThat(PublicTable.CLOTHING_TITLES.trainAndTest(folder, 0)).isGreaterThanOrEqualTo(0.9);
    assertThat(PublicTable.CLOTHING.trainAndTest(folder, 0)).isGreaterThanOrEqualTo(0.957);
  }

  @Test
  void theIntervalOnCalifornia() throws IOException {
    PublicTable.CALIFORNIA.trainAndTest(folder, 0, "--quantiles 0.1,0.9");
    assertThat(PublicTable.CALIFORNIA.test(folder).get("coverage").getAsDouble())
        .isBetween(0.78, 0.82);
  }
}
