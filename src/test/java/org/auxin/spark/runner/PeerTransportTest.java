package org.auxin.spark.runner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import org.auxin.TestSpark;
import org.auxin.error.UserException;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Gossip;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Worker;
import org.auxin.spark.Failures;
import org.auxin.spark.peer.PeerLostException;
import org.auxin.spark.rdd.JavaSerialized;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class PeerTransportTest {
  private static SparkRunner<Gossip.Seed> peers(SparkSession spark, Progress progress) {
    JavaRDD<Gossip.Seed> seeds =
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(List.of(0, 1), 2)
            .map(i -> new Gossip.Seed(i));
    return new SparkRunner<>(seeds, new PeerTransport(), StorageLevel.MEMORY_AND_DISK(), progress);
  }

  private static void agreesWithThePlainLoop(SparkSession spark) {
    MemoryRunner<Gossip.Seed> reference = new MemoryRunner<>(Gossip.seeds(2));
    try (SparkRunner<Gossip.Seed> runner = peers(spark, Progress.SILENT)) {
      for (int rounds : new int[] {1, 500, 1, 2}) {
        assertThat(Gossip.run(runner, rounds)).isEqualTo(Gossip.run(reference, rounds));
      }
      assertThat(runner.bytesSent()).isEqualTo(reference.bytesSent());
    }
  }

  @Test
  void twoRunsAtOnceTakeTurnsAndBothAgreeWithThePlainLoop() throws Exception {
    SparkSession spark = TestSpark.local();
    ExecutorService other = Executors.newSingleThreadExecutor();
    try {
      Future<?> second = other.submit(() -> agreesWithThePlainLoop(spark));
      agreesWithThePlainLoop(spark);
      second.get();
    } finally {
      other.shutdown();
    }
  }

  @Test
  void aUsersMistakeInOneTaskComesOutAsItIsAndIsNotRetried() {
    List<String> notes = new ArrayList<>();
    Program<Gossip.Seed> failing =
        Program.of(
            (context, data, state) -> {
              if (context.partition() == 1 && context.superstep() == 3) {
                throw new UserException("Mend this.");
              }
            });
    try (SparkRunner<Gossip.Seed> runner = peers(TestSpark.local(), new Progress(notes::add))) {
      assertThatThrownBy(() -> Failures.unwrapped(() -> runner.run(failing, 10)))
          .isInstanceOf(UserException.class)
          .hasMessage("Mend this.");
    }
    assertThat(notes).isEmpty();
  }

  @Test
  void namesWhatStandsInThePeersWay() {
    assertThatThrownBy(() -> PeerTransport.required(TestSpark.local().sparkContext(), 3))
        .hasMessageContaining("3 partitions need 3 task slots at once, and the cluster has 2");
    assertThat(PeerRequirements.obstacle(new SparkConf(false))).isEmpty();
    assertThat(
            PeerRequirements.obstacle(
                    new SparkConf(false).set("spark.dynamicAllocation.enabled", "true"))
                .orElseThrow())
        .contains("dynamic allocation");
    for (String key : List.of("spark.network.crypto.enabled", "spark.ssl.rpc.enabled")) {
      SparkConf secured = new SparkConf(false).set(key, "true");
      assertThat(PeerRequirements.obstacle(secured)).isEmpty();
      assertThat(PeerRequirements.needsEncryption(secured)).isTrue();
    }
    assertThat(PeerRequirements.needsEncryption(new SparkConf(false))).isFalse();
  }

  @Test
  @Tag("cluster")
  void trainsAcrossExecutorsAndSurvivesTheDeathOfOne(@TempDir Path folder) throws IOException {
    SparkSession spark = TestSpark.cluster();
    TrainingConfig config = ToyProblems.config("layers=16,bn epochs=3 batch=32");
    List<Shard> shards = ToyProblems.dealt(ToyProblems.clusters(600, 1), 2);
    JavaRDD<Shard> blocks =
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(shards.stream().map(JavaSerialized::new).toList(), 2)
            .map(held -> held.value);
    Path fuse = Files.createFile(folder.resolve("fuse"));
    List<String> notes = new ArrayList<>();
    try (SparkRunner<Shard> runner =
        new SparkRunner<>(
            blocks,
            new PeerTransport(),
            StorageLevel.MEMORY_AND_DISK(),
            new Progress(notes::add))) {
      NetworkTrainer trainer = ToyProblems.trainer(config, runner);
      trainer.start();
      trainer.round(1);
      runner.run(dieOnce(fuse.toString()), 5);
      trainer.round(2);
      trainer.round(3);
      assertThat(trainer.finish().model().weights())
          .isEqualTo(ToyProblems.model(config, shards).weights());
    }
    assertThat(fuse).doesNotExist();
    assertThat(notes).anyMatch(note -> note.contains("Repeating"));
  }

  @Test
  @Tag("cluster")
  void aLastingCutEndsInOneErrorAndABriefOneInTheSameResult(@TempDir Path folder)
      throws IOException {
    SparkSession spark = TestSpark.cluster();
    SparkConf conf = spark.sparkContext().conf();
    PeerRequirements.obstacle(spark.sparkContext(), 2);
    Path cut = Files.createFile(folder.resolve("cut"));
    List<String> notes = new ArrayList<>();
    String timeout = conf.get("spark.network.timeout", "120s");
    try (SparkRunner<Gossip.Seed> runner = peers(spark, new Progress(notes::add))) {
      Gossip.run(runner, 2);
      conf.set("spark.network.timeout", "1s");
      assertThatThrownBy(() -> runner.run(new Unreachable(cut.toString(), false), 2))
          .isInstanceOf(UserException.class)
          .hasMessageContainingAll("unable to reach each other", "no link to a host", "--resume");
      assertThat(notes).hasSize(1);
    } finally {
      conf.set("spark.network.timeout", timeout);
    }
    try (SparkRunner<Gossip.Seed> runner = peers(spark, Progress.SILENT)) {
      runner.run(new Unreachable(cut.toString(), true), 2);
      assertThat(cut).doesNotExist();
      assertThat(Gossip.run(runner, 3))
          .isEqualTo(Gossip.run(new MemoryRunner<>(Gossip.seeds(2)), 3));
    }
  }

  /** Its tasks fail to link up while a file exists, which the first may remove. */
  private record Unreachable(String cut, boolean mends) implements Program<Gossip.Seed> {
    @Override
    public Worker open(PartitionInfo place, Gossip.Seed data, Bundle state) {
      return Program.<Gossip.Seed>of((context, seed, same) -> {}).open(place, data, state);
    }

    @Override
    public boolean talks(int from, int to, int partitions) {
      File file = new File(cut);
      if (mends ? file.delete() : file.exists()) {
        throw new PeerLostException("no link to a host");
      }
      return true;
    }
  }

  /** The executor of partition 1 halts in mid-stage, the first time that it gets there. */
  private static Program<Shard> dieOnce(String fuse) {
    return Program.of(
        (context, data, state) -> {
          if (context.partition() == 1 && context.superstep() == 2 && new File(fuse).delete()) {
            Runtime.getRuntime().halt(1);
          }
        });
  }
}
