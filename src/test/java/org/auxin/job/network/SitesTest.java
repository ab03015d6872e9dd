package org.auxin.job.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.ml.NetworkClassifier;
import org.auxin.spark.storage.CheckpointFolder;
import org.auxin.spark.storage.Storage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The flag {@code --site}, from files and from DataFrames. */
class SitesTest {
  @TempDir Path folder;

  /** The sites have 30, 60 and 90 rows, and each has mostly labels of its own. */
  private Path table(String name, boolean withSite) throws IOException {
    List<String> lines = new ArrayList<>(List.of("x,w," + (withSite ? "plant," : "") + "label"));
    for (int row = 0; row < 180; row++) {
      int site = row % 6 == 0 ? 0 : row % 6 < 3 ? 1 : 2;
      lines.add(
          (site + row % 7 / 10.0)
              + ",1,"
              + (withSite ? List.of("north", " south ", "west").get(site) + "," : "")
              + "abc".charAt(site));
    }
    return Files.write(folder.resolve(name), lines);
  }

  private Object[] train(Path input, String flags) {
    List<Object> words =
        new ArrayList<>(
            List.of(
                "train",
                "network",
                "--input",
                input,
                "--model",
                folder.resolve("model"),
                "--overwrite"));
    words.addAll(List.of(("--layers 8 --set network.members=1 " + flags).split(" ", -1)));
    return words.toArray();
  }

  @Test
  void eachSiteGetsAPartitionAndIsNoFeature() throws IOException {
    Path bare = table("bare.csv", false);
    Path kept = folder.resolve("checkpoints");
    String said =
        CommandRun.progressOf(
            train(
                table("sites.csv", true),
                "--site Plant --weight w --rule admm --validation "
                    + bare
                    + " --checkpoint "
                    + kept));

    assertThat(said).contains("'north', 'south'", "from 30 to 90 rows", "--site names it");
    CheckpointFolder checkpoints =
        new CheckpointFolder(
            new Storage(TestSpark.local()), kept.toString(), CheckpointFolder.Existing.RESUME);
    assertThat(
            checkpoints
                .manifest(checkpoints.newestFirst().get(0))
                .orElseThrow()
                .longs("driver/trainer/survey/counts"))
        .containsExactly(30, 60, 90);
    assertThat(
            CommandRun.ok("evaluate", "--model", folder.resolve("model"), "--input", bare, "--json")
                .json()
                .get("accuracy")
                .getAsDouble())
        .isEqualTo(1);
  }

  @Test
  void aStrategyThatSuffersFromTheSitesNamesABetterOne() throws IOException {
    Path input = table("sites.csv", true);

    assertThat(CommandRun.progressOf(train(input, "--site plant --strategy local-sgd --epochs 1")))
        .contains("The partitions' labels differ", "--rule admm");
    assertThat(CommandRun.progressOf(train(input, "--site plant --rule admm --epochs 1")))
        .doesNotContain("differ");
  }

  @Test
  void sparseFeaturesThatDifferAreNoticedToo() throws IOException {
    List<String> lines = new ArrayList<>(List.of("part,plant,label"));
    for (int row = 0; row < 400; row++) {
      lines.add("p" + row % 4 + "," + row % 2 + "," + "ab".charAt(row / 4 % 2));
    }
    Path input = Files.write(folder.resolve("parts.csv"), lines);
    assertThat(
            CommandRun.progressOf(
                train(
                    input,
                    "--site plant --strategy local-sgd --epochs 1 --set network.recipe=sparse")))
        .contains("The partitions' features differ");
  }

  @Test
  void aRuleThatIsGivenAsAStrategyIsToldItsFlag() throws IOException {
    assertThat(CommandRun.refused(train(table("sites.csv", true), "--strategy admm")))
        .contains("Use --rule admm.");
  }

  @Test
  void aDataFramesSitesMayBeNumbers() throws IOException {
    Dataset<Row> rows =
        TestSpark.local()
            .range(120)
            .selectExpr("id % 2 as region", "cast(id % 10 as double) as x", "id % 10 < 5 as label");
    NetworkClassifier classifier =
        new NetworkClassifier()
            .setSiteCol("region")
            .setLayers("8")
            .setRule("admm")
            .setOption("network.members", "1");

    assertThat(
            classifier
                .fit(rows)
                .transform(rows.drop("region"))
                .filter("prediction = label")
                .count())
        .isEqualTo(120);
    assertThatThrownBy(
            () ->
                classifier.fit(
                    rows.withColumn("region", functions.expr("if(x = 7, null, region)"))))
        .hasMessageContaining("has no site")
        .hasMessageContaining("siteCol");
    assertThatThrownBy(
            () ->
                classifier.fit(
                    TestSpark.local()
                        .range(2000)
                        .selectExpr("id as region", "id % 9 as x", "id % 2 as label")))
        .hasMessageContaining("over 1,000 different values");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--site plant --partitions 2 | --site makes 3 partitions, but --partitions is 2",
        "--site plant --shards by-label | both say which partition",
        "--site label | --site names the label",
        "--site factory | factory"
      })
  void whatContradictsTheSitesIsRefused(String flags, String reason) throws IOException {
    assertThat(CommandRun.refused(train(table("sites.csv", true), flags))).contains(reason);
  }

  @Test
  void aRowWithNoSiteIsNamedByItsLine() throws IOException {
    Path input =
        Files.writeString(table("sites.csv", true), "0.5,1,,a\n", StandardOpenOption.APPEND);

    assertThat(CommandRun.refused(train(input, "--site plant")))
        .contains("sites.csv", "line 182", "has no site");
  }
}
