package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.auxin.hashing.Vectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PlanCommandTest {
  @TempDir Path folder;

  @Test
  void aTrainingCommandIsTimedAndNothingIsWritten() throws IOException {
    Path base = Vectors.generated(0, 300, 10).writeFvecs(folder.resolve("base.fvecs"));
    Path model = folder.resolve("model");
    Path checkpoints = folder.resolve("checkpoints");
    String out =
        CommandRun.ok(
                "plan",
                "--input",
                base,
                "--bits",
                16,
                "--init",
                "pca",
                "--model",
                model,
                "--checkpoint",
                checkpoints,
                "--partitions",
                5,
                "--rounds",
                7,
                "--trial-rows",
                250,
                "--set",
                "parmac.epochs=1")
            .out();
    assertThat(out)
        .contains(
            "Prediction for 300 rows and 7 rounds", "Predicted best: ", "Measured here on 250 rows")
        .containsPattern("(?m)^1 +\\S+ s +\\S+ s +1.00 ")
        .containsPattern("(?m)^5 ")
        .containsPattern("(?m)^1024 ")
        .containsPattern("(?s)measured speed-up.*\\n2 ")
        .doesNotContain("NaN", "Infinity");
    assertThat(model).doesNotExist();
    assertThat(checkpoints).doesNotExist();
  }

  @Test
  void mistakesAreRefusedBeforeAnyTrial() {
    assertThat(CommandRun.refused("plan", "--input", "x", "--bits", 3)).contains("--bits");
    assertThat(CommandRun.refused("plan", "--input", "x", "--rounds", 0)).contains("--rounds");
    assertThat(CommandRun.refused("plan", "--input", "x", "--trial-rows", 5))
        .contains("--trial-rows");
    assertThat(CommandRun.of("train", "hash", "--input", "x").err()).contains("--model");
  }
}
