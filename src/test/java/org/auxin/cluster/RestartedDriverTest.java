package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.SparkConf;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RestartedDriverTest {
  @TempDir Path folder;

  @Test
  void aDriverThatTheClusterRestartsKeepsItsCheckpointsAndItsPartitions() throws IOException {
    Path input = ModelKind.HASH.input(folder);
    Object[] job = {
      "train",
      "hash",
      "--input",
      input,
      "--model",
      folder.resolve("model"),
      "--bits",
      8,
      "--init",
      "pca",
      "--rounds",
      1,
      "--checkpoint",
      folder.resolve("saves"),
      "--overwrite"
    };
    SparkConf conf = TestSpark.local().sparkContext().conf();
    try {
      conf.set("spark.submit.deployMode", "cluster").set("spark.app.submitTime", "1");
      CommandRun.ok(job);
      // The second driver finds fewer cores, as it may under dynamic allocation.
      conf.set("spark.default.parallelism", "1");
      assertThat(CommandRun.progressOf(job)).contains("Resuming after round 1");
      conf.set("spark.app.submitTime", "2");
      assertThat(CommandRun.progressOf(job)).contains("round 1/1").doesNotContain("Resuming");
    } finally {
      List.of("spark.submit.deployMode", "spark.app.submitTime", "spark.default.parallelism")
          .forEach(conf::remove);
    }
  }
}
