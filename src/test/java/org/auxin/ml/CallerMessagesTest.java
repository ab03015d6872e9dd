package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.config.Caller;
import org.auxin.config.CommonFlags;
import org.auxin.error.UserException;
import org.auxin.network.train.NetworkFlags;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A message names a setting as its caller would write it. */
class CallerMessagesTest {
  @TempDir Path folder;

  private static Dataset<Row> rows(int width) {
    return TestSpark.local()
        .range(40)
        .selectExpr(
            "transform(sequence(1, " + width + "), i -> sin(id * i)) as features",
            "id % 2 as label");
  }

  @Test
  void javaCallersHearOfParamsAndSetters() {
    assertThatThrownBy(() -> new HashEstimator().setBits(3).validate())
        .hasMessageStartingWith("bits cannot be 3: it is a whole number from 8 to ");
    assertThatThrownBy(() -> new HashEstimator().setResume(true).validate())
        .hasMessage("setResume(true) needs checkpointDir, the folder to resume from.");
    assertThatThrownBy(() -> new HashEstimator().setInit("pca").setInitialModel("m").validate())
        .hasMessageStartingWith("init and initialModel both");
    assertThatThrownBy(() -> new NetworkClassifier().setRule("mac").setStrategy("sync").validate())
        .hasMessageContaining("setRule(\"mac\") runs only under setStrategy(\"ring\").")
        .hasMessageNotContaining("--");
    assertThatThrownBy(() -> new NetworkClassifier().setLayers("conv4").fit(rows(3)))
        .hasMessageEndingWith("setOption(\"network.image\", \"HEIGHTxWIDTHxCHANNELS\").");
  }

  @Test
  void theCommandLineHearsOfFlags() {
    assertThat(CommandRun.refused("train", "hash", "--input", "a", "--model", "b", "--resume"))
        .contains("--resume needs --checkpoint,");
    assertThat(
            CommandRun.refused(
                "train",
                "network",
                "--input",
                "a",
                "--model",
                "b",
                "--rule",
                "mac",
                "--strategy",
                "sync"))
        .contains("--rule mac runs only under --strategy ring.");
    assertThat(Caller.isCommandLine()).isFalse();
  }

  @Test
  void aMistakeThatATaskFindsIsRewordedToo() {
    JavaRDD<Integer> failing =
        TestSpark.context()
            .parallelize(List.of(1))
            .map(
                one -> {
                  throw new UserException("Use --partitions 4 or more, or smaller --layers.");
                });
    CallerMessages messages =
        new CallerMessages(CommonFlags.join(NetworkFlags.ALL, CommonFlags.ALL));
    assertThatThrownBy(() -> messages.call(failing::count))
        .isInstanceOf(UserException.class)
        .hasMessage("Use setPartitions(4) or more, or smaller layers.");
  }

  @Test
  void warningsAndOutputsAreRewordedToo() throws IOException {
    PrintStream original = System.err;
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    System.setErr(new PrintStream(printed, true, StandardCharsets.UTF_8));
    NetworkClassifier classifier =
        new NetworkClassifier()
            .setLayers("2")
            .setEpochs(1)
            .setRunner("stages")
            .setVerbose(true)
            .setCheckpointDir(folder.resolve("checkpoints").toString());
    NetworkClassificationModel model;
    try {
      model = classifier.fit(rows(3));
    } finally {
      System.setErr(original);
    }
    assertThat(printed.toString(StandardCharsets.UTF_8))
        .contains("Warning: setStrategy(\"sync\") talks at every batch")
        .doesNotContain("--");
    assertThatThrownBy(() -> classifier.setVerbose(false).fit(rows(3)))
        .hasMessageContainingAll("setResume(true)", "setDiscardCheckpoints(true)");
    model.save(folder.resolve("model").toString());
    assertThatThrownBy(() -> model.save(folder.resolve("model").toString()))
        .hasMessageContaining("write().overwrite()");
  }

  @Test
  void theUsersOwnTextStaysAsItIs() {
    String message = "Column '--rule' of /data/a--rule/--layers has --unknown in it.";
    assertThat(new CallerMessages(NetworkFlags.ALL).spell(message)).isEqualTo(message);
  }
}
