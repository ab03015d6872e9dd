package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.auxin.SharedData;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The figures of ADMM's few steps in docs/rules.md, with default settings. */
@Tag("acceptance")
class FewExchangesAcceptanceTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"none, 0.883, 600e6", "dithered, 0.88, 200e6"})
  void fashionOnEightShardsOfTheirOwnClasses(String codec, double least, double bytes)
      throws IOException {
    Path model = folder.resolve("model");
    CommandRun.ok(
        "train",
        "network",
        "--input",
        SharedData.path("fashion-mnist/train-images-idx3-ubyte.gz"),
        "--model",
        model,
        "--rule",
        "admm",
        "--shards",
        "by-label",
        "--partitions",
        8,
        "--codec",
        codec);
    double accuracy =
        CommandRun.ok(
                "evaluate",
                "--model",
                model,
                "--input",
                SharedData.path("fashion-mnist/t10k-images-idx3-ubyte.gz"),
                "--json")
            .json()
            .get("accuracy")
            .getAsDouble();
    JsonObject metrics = Json.object(Files.readString(model.resolve("metrics.json")));
    int exchanges =
        metrics.getAsJsonArray("rounds").asList().stream()
            .mapToInt(round -> round.getAsJsonObject().get("exchanges").getAsInt())
            .sum();

    System.out.println(
        "admm, codec "
            + codec
            + ": accuracy "
            + accuracy
            + " in "
            + exchanges
            + " exchanges and "
            + metrics.get("bytesSent")
            + " bytes");
    assertThat(accuracy).isGreaterThanOrEqualTo(least);
    assertThat(exchanges).isLessThanOrEqualTo(60);
    assertThat(metrics.get("bytesSent").getAsDouble()).isLessThanOrEqualTo(bytes);
  }

  @Test
  void adult() throws IOException {
    assertThat(measure(PublicTable.ADULT, "admm"))
        .isGreaterThanOrEqualTo(measure(PublicTable.ADULT, "backprop") - 0.005);
  }

  @Test
  void california() throws IOException {
    assertThat(measure(PublicTable.CALIFORNIA, "admm"))
        .isLessThanOrEqualTo(1.04 * measure(PublicTable.CALIFORNIA, "backprop"));
  }

  private double measure(PublicTable table, String rule) throws IOException {
    double measure =
        table.trainAndTest(Files.createDirectory(folder.resolve(rule)), 0, "--rule", rule);
    JsonObject metrics =
        Json.object(Files.readString(folder.resolve(rule + "/model/metrics.json")));
    System.out.printf(
        "%s, %s: %s %s, in %s bytes%n",
        table, rule, table.measure(), measure, metrics.get("bytesSent"));
    return measure;
  }
}
