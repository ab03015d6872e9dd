package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.auxin.SharedData;
import org.auxin.report.RunMetrics;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The figures of docs/splitting.md, on Fashion-MNIST with default settings and four workers. */
@Tag("acceptance")
class SplitAcceptanceTest {
  private final Path train = SharedData.path("fashion-mnist/train-images-idx3-ubyte.gz");
  private final Path test = SharedData.path("fashion-mnist/t10k-images-idx3-ubyte.gz");

  @TempDir Path folder;

  @Test
  void underAHundredthOfTheCrossingWeightsCostUnderAPoint() throws IOException {
    Path model = folder.resolve("model");
    Path tuned = folder.resolve("tuned");
    CommandRun.ok("train", "network", "--input", train, "--model", model, "--partitions", 1);
    CommandRun.ok(
        "split",
        "--model",
        model,
        "--workers",
        4,
        "--output",
        tuned,
        "--input",
        train,
        "--partitions",
        1);
    RunMetrics run = RunMetrics.of(Files.readString(tuned.resolve("metrics.json")));
    assertThat(run.number("crossingWeightsLeft")).isLessThan(0.01 * run.number("crossingWeights"));
    assertThat(accuracy(tuned)).isGreaterThan(accuracy(model) - 0.01);
    assertThat(untuned(model, true)).isGreaterThan(untuned(model, false));
  }

  private double untuned(Path model, boolean reassigns) {
    Path output = folder.resolve("pruned-" + reassigns);
    CommandRun.ok(
        "split",
        "--model",
        model,
        "--workers",
        4,
        "--output",
        output,
        "--set",
        "split.reassign=" + reassigns);
    return accuracy(output);
  }

  private double accuracy(Path model) {
    return CommandRun.ok("evaluate", "--model", model, "--input", test, "--json")
        .json()
        .get("accuracy")
        .getAsDouble();
  }
}
