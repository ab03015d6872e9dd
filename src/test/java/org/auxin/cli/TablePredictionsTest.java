package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonArray;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.math.RandomStreams;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a table's model learns and tells, on tables whose truth is planted. */
class TablePredictionsTest {
  @TempDir Path folder;
  private final Random random = new Random(1);

  @Test
  void explanationsFindPlantedEffects() throws IOException {
    IntFunction<String> row =
        i -> {
          double up = random.nextGaussian();
          double down = random.nextGaussian();
          boolean member = random.nextBoolean();
          return line(
              up,
              down,
              random.nextGaussian(),
              member ? "gold" : "plain",
              3 * up - down + (member ? 4 : 0));
        };
    train(table("up,down,noise,tier,y", 1500, row), "--label y --task regress --epochs 30");
    Dataset<Row> why =
        predict(table("up,down,noise,tier,y", 300, row), "--explain --carry up,down,tier");
    assertThat(why.columns())
        .containsExactly(
            "id",
            "prediction",
            "baseline",
            "why_up",
            "why_down",
            "why_noise",
            "why_tier",
            "up",
            "down",
            "tier");
    assertThat(number(why, "regr_slope(why_up, up)")).isCloseTo(3, within(0.3));
    assertThat(number(why, "regr_slope(why_down, down)")).isCloseTo(-1, within(0.2));
    assertThat(number(why, "regr_slope(why_tier, int(tier = 'gold'))")).isCloseTo(4, within(0.4));
    assertThat(number(why, "stddev(why_noise)")).isLessThan(0.2);
    assertThat(Files.readString(folder.resolve("model/report.html")))
        .contains("Residuals", "more raises it", "more lowers it", "▲ gold");
  }

  @Test
  void labelMeansLearnAPairThatNeitherColumnShows() throws IOException {
    IntFunction<String> row =
        i -> {
          int shop = random.nextInt(80);
          int item = (shop + 7 * random.nextInt(8)) % 80;
          return line("s" + shop, "i" + item, RandomStreams.uniform(shop, item) < 0.5);
        };
    Path train = table("shop,item,label", 4000, row);
    Path test = table("shop,item,label", 500, row);
    assertThat(train(train, "--epochs 3")).contains("Label means", "'shop x item'");
    double with = measure(test, "auc");
    train(train, "--epochs 3 --set network.label-means=none");
    assertThat(with).isGreaterThan(0.99).isGreaterThan(measure(test, "auc") + 0.03);
  }

  @Test
  void shortTextIsReadInPairsOfWords() throws IOException {
    IntFunction<String> row =
        i -> "w" + random.nextInt(150) + (i % 2 == 0 ? " good not bad,yes" : " bad not good,no");
    train(table("title,label", 300, row), "--text title --epochs 30");
    assertThat(measure(table("title,label", 100, row), "accuracy")).isGreaterThan(0.95);
  }

  @Test
  void anIntervalHoldsItsShareOfNewRowsAndWidensWithTheNoise() throws IOException {
    IntFunction<String> row =
        i -> {
          double x = random.nextDouble();
          return line(
              x,
              random.nextGaussian(),
              random.nextGaussian(),
              5 * x + (0.2 + 2 * x) * random.nextGaussian());
        };
    train(table("x,a,b,y", 2000, row), "--label y --task regress --quantiles 0.1,0.9 --epochs 20");
    Dataset<Row> rows = predict(table("x,a,b,y", 3000, row), "--carry x,y");
    assertThat(number(rows, "avg(int(y between `q0.1` and `q0.9`))")).isBetween(0.76, 0.85);
    assertThat(number(rows, "min(least(prediction - `q0.1`, `q0.9` - prediction))"))
        .isNotNegative();
    assertThat(number(rows, "regr_slope(`q0.9` - `q0.1`, x)")).isCloseTo(2 * 2 * 1.28, within(1.5));
  }

  @Test
  void robustLossesPassOverOutliers() throws IOException {
    Path rows = table("x,y", 1000, i -> line(i % 10, i % 10 + (random.nextInt(10) == 0 ? 50 : 0)));
    for (String loss : List.of("squared", "absolute", "huber")) {
      train(rows, "--label y --task regress --layers 16 --epochs 30 --loss " + loss);
      assertThat(number(predict(rows, "--carry x"), "avg(prediction - x)") > 3)
          .as(loss)
          .isEqualTo(loss.equals("squared"));
    }
    assertThat(
            CommandRun.refused(
                training(
                    table("x,y", 50, i -> line(i % 7, i - 3)),
                    "--label y --task regress --loss tweedie")))
        .containsIgnoringCase("tweedie");
  }

  @Test
  void rowsAreHeldOutByTimeOrByGroup() throws IOException {
    // The last tenth of the days has the opposite rule, and a patient's label follows from a
    // reading of their own.
    Path days =
        table(
            "day,x,label",
            1000,
            i ->
                line(
                    LocalDate.of(2020, 1, 1).plusDays(i * 7 % 1000),
                    i % 3,
                    i % 3 == 0 == i * 7 % 1000 < 900));
    train(days, "--hold-out-time day --epochs 10 --rounds 1");
    assertThat(lastRound("validationAccuracy")).isLessThan(0.1);
    Path patients =
        table(
            "patient,reading,label",
            1200,
            i -> line("p" + i % 40, "r" + i % 40, RandomStreams.uniform(1, i % 40) < 0.5));
    train(patients, "--hold-out-group patient --epochs 10 --rounds 1");
    double ofNewPatients = lastRound("validationLoss");
    train(patients, "--epochs 10 --rounds 1 --set network.select=auc");
    assertThat(lastRound("validationAuc")).isGreaterThan(0.99);
    assertThat(lastRound("validationLoss")).isLessThan(ofNewPatients / 4);
  }

  @Test
  void aThresholdDecidesAndCanBeStored() throws IOException {
    Path rows =
        table("x,label", 600, i -> line(i % 20, random.nextInt(20) < i % 20 ? "yes" : "no"));
    assertThat(train(rows, "--epochs 20")).doesNotContain("still falling");
    Dataset<Row> low = predict(rows, "--threshold 0.2 --probabilities");
    assertThat(low.where("(prediction = 'yes') != (probability_yes >= 0.2)").count()).isZero();
    double share = number(low, "avg(int(prediction = 'yes'))");
    assertThat(share)
        .isGreaterThan(number(predict(rows, ""), "avg(int(prediction = 'yes'))") + 0.15);
    CommandRun.ok(
        "evaluate",
        "--model",
        folder.resolve("model"),
        "--input",
        rows,
        "--threshold",
        0.2,
        "--store-threshold");
    assertThat(number(predict(rows, ""), "avg(int(prediction = 'yes'))")).isEqualTo(share);
  }

  @Test
  void aRunThatEndsTooSoonSaysSo() throws IOException {
    Path rows = table("x,label", 600, i -> line(i % 20, i % 20 > 9));
    assertThat(train(rows, "--epochs 4 --rounds 4 --batch 256"))
        .contains("still falling", "--epochs 8");
  }

  @Test
  void aModelOfFormatVersion6PredictsAsItDid() throws IOException {
    Path fixture = Path.of("src/test/resources/formats/version-6");
    FileUtils.copyDirectory(fixture.resolve("model").toFile(), folder.resolve("model").toFile());
    Dataset<Row> rows = predict(fixture.resolve("expected.csv"), "--carry low,middle,high");
    assertThat(
            number(rows, "max(abs(`q0.1` - low) + abs(prediction - middle) + abs(`q0.9` - high))"))
        .isLessThan(1e-3);
  }

  private static String line(Object... cells) {
    return Stream.of(cells).map(String::valueOf).collect(Collectors.joining(","));
  }

  private Path table(String header, int rows, IntFunction<String> row) throws IOException {
    return Files.write(
        Files.createTempFile(folder, "rows", ".csv"),
        Stream.concat(Stream.of(header), IntStream.range(0, rows).mapToObj(row)).toList());
  }

  private Object[] training(Path rows, String flags) {
    return words(
        flags,
        "train",
        "network",
        "--input",
        rows,
        "--model",
        folder.resolve("model"),
        "--overwrite");
  }

  private String train(Path rows, String flags) {
    return CommandRun.progressOf(training(rows, flags));
  }

  private Dataset<Row> predict(Path rows, String flags) {
    Path output = folder.resolve("predictions" + flags.hashCode() + random.nextInt() + ".csv");
    CommandRun.ok(
        words(
            flags,
            "predict",
            "--input",
            rows,
            "--model",
            folder.resolve("model"),
            "--output",
            output));
    return TestSpark.local()
        .read()
        .option("header", true)
        .option("inferSchema", true)
        .csv(output.toString());
  }

  private static Object[] words(String flags, Object... command) {
    return Stream.concat(
            Stream.of(command), Stream.of(flags.split(" ")).filter(word -> !word.isEmpty()))
        .toArray();
  }

  private double measure(Path rows, String name) {
    return CommandRun.ok("evaluate", "--model", folder.resolve("model"), "--input", rows, "--json")
        .json()
        .get(name)
        .getAsDouble();
  }

  private double lastRound(String name) throws IOException {
    JsonArray rounds =
        Json.object(Files.readString(folder.resolve("model/metrics.json")))
            .getAsJsonArray("rounds");
    return rounds.get(rounds.size() - 1).getAsJsonObject().get(name).getAsDouble();
  }

  private static double number(Dataset<Row> rows, String aggregate) {
    return rows.selectExpr("double(" + aggregate + ")").first().getDouble(0);
  }
}
