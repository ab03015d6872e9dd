package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.auxin.SharedData;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The accuracies of docs/sparse.md, with default settings. */
@Tag("acceptance")
class SparseAcceptanceTest {
  @TempDir Path folder;

  @Test
  void aLinearModelOfNewsgroups() {
    assertThat(accuracy("--layers", "none")).isGreaterThanOrEqualTo(0.85);
  }

  @Test
  void theDefaultNetworkOfNewsgroups() {
    assertThat(accuracy("--seed", "1")).isGreaterThanOrEqualTo(0.85);
  }

  private double accuracy(String flag, String value) {
    Path model = folder.resolve("model");
    CommandRun.ok(
        "train",
        "network",
        "--input",
        SharedData.path("20newsgroups/train.libsvm.gz"),
        "--model",
        model,
        flag,
        value);
    return CommandRun.ok(
            "evaluate",
            "--model",
            model,
            "--input",
            SharedData.path("20newsgroups/test.libsvm.gz"),
            "--json")
        .json()
        .get("accuracy")
        .getAsDouble();
  }
}
