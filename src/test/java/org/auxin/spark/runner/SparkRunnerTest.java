package org.auxin.spark.runner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.storage.StorageLevel;
import org.auxin.NewCaches;
import org.auxin.TestSpark;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Gossip;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Program;
import org.auxin.rounds.Progress;
import org.auxin.rounds.SuperstepContext;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.JavaSerialized;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SparkRunnerTest {
  static SparkRunner<Gossip.Seed> gossip(
      JavaSparkContext context, int partitions, Progress progress) {
    JavaRDD<Gossip.Seed> seeds =
        context
            .parallelize(
                Gossip.seeds(partitions).stream().map(JavaSerialized::new).toList(), partitions)
            .map(held -> held.value);
    return new SparkRunner<>(seeds, new StageTransport(), StorageLevel.MEMORY_AND_DISK(), progress);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 5})
  void agreesWithThePlainLoopAcrossJobsAndCalls(int partitions) {
    MemoryRunner<Gossip.Seed> reference = new MemoryRunner<>(Gossip.seeds(partitions));
    try (SparkRunner<Gossip.Seed> runner =
        gossip(TestSpark.context(), partitions, Progress.SILENT)) {
      for (int rounds : new int[] {1, 19, 0, 2}) {
        assertThat(Gossip.run(runner, rounds)).isEqualTo(Gossip.run(reference, rounds));
      }
      assertThat(runner.bytesSent()).isEqualTo(reference.bytesSent()).isPositive();
      assertThat(runner.blas()).contains("OpenBLAS");
    }
  }

  @Test
  void lineageAndCacheStayFlatOver500RoundsAndNothingRemains() {
    JavaSparkContext context = TestSpark.context();
    NewCaches cached = new NewCaches();
    try (SparkRunner<Gossip.Seed> runner = gossip(context, 2, Progress.SILENT)) {
      for (int call = 0; call < 50; call++) {
        Gossip.run(runner, 10);
        long lineage =
            runner.withStates(
                states ->
                    held(states).toDebugString().lines().filter(l -> l.contains("] at ")).count());
        assertThat(lineage).isEqualTo(2);
        assertThat(cached.ids()).hasSize(2);
      }
    }
    assertThat(cached.ids()).isEmpty();
  }

  @Test
  void rebuildsLostStatesFromTheJournal() {
    List<String> notes = new ArrayList<>();
    MemoryRunner<Gossip.Seed> reference = new MemoryRunner<>(Gossip.seeds(3));
    try (SparkRunner<Gossip.Seed> runner =
        gossip(TestSpark.context(), 3, new Progress(notes::add))) {
      for (int call = 0; call < 3; call++) {
        assertThat(Gossip.run(runner, 3)).isEqualTo(Gossip.run(reference, 3));
        runner.withStates(states -> held(states).unpersist(true));
      }
      assertThat(runner.bytesSent()).isEqualTo(reference.bytesSent());
    }
    assertThat(notes).hasSize(2).allMatch(note -> note.contains("Repeating"));
  }

  @Test
  void refusesDataThatChangedWhenRecomputed() {
    JavaSparkContext context = TestSpark.context();
    JavaRDD<Gossip.Seed> restless =
        context
            .parallelize(List.of(0, 1), 2)
            .map(i -> new Gossip.Seed(TaskContext.get().taskAttemptId()));
    try (SparkRunner<Gossip.Seed> runner =
        new SparkRunner<>(
            restless, new StageTransport(), StorageLevel.MEMORY_AND_DISK(), Progress.SILENT)) {
      Gossip.run(runner, 1);
      context.getPersistentRDDs().values().stream()
          .filter(rdd -> "auxin: training rows".equals(rdd.name()))
          .forEach(rdd -> context.sc().env().blockManager().master().removeRdd(rdd.id(), true));
      assertThatThrownBy(() -> Failures.unwrapped(() -> Gossip.run(runner, 1)))
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageContaining("got other rows than before");
    }
  }

  @Test
  void aFailedRoundLeavesTheStateAsItWas() {
    MemoryRunner<Gossip.Seed> reference = new MemoryRunner<>(Gossip.seeds(2));
    try (SparkRunner<Gossip.Seed> runner = gossip(TestSpark.context(), 2, Progress.SILENT)) {
      assertThat(Gossip.run(runner, 2)).isEqualTo(Gossip.run(reference, 2));
      Program<Gossip.Seed> vandal =
          Program.of(
              (context, data, state) -> {
                state.longs("hash")[0]++;
                throw new IllegalStateException("half done");
              });
      assertThatThrownBy(() -> runner.run(vandal, 1)).hasMessageContaining("half done");
      assertThat(Gossip.run(runner, 2)).isEqualTo(Gossip.run(reference, 2));
    }
  }

  /** The cached RDD behind some blocks. */
  private static RDD<?> held(Blocks<?> blocks) {
    return blocks.values().rdd().dependencies().head().rdd();
  }

  @Test
  @Tag("cluster")
  void aTaskGetsOnlyItsOwnOfSeparatePrograms() {
    JavaSparkContext context =
        JavaSparkContext.fromSparkContext(TestSpark.cluster().sparkContext());
    try (SparkRunner<Gossip.Seed> runner = gossip(context, 2, Progress.SILENT)) {
      List<Bundle> reports =
          runner.run(
              new Program.Separate<>(
                  List.of(Program.of(new Counted(0)), Program.of(new Counted(1)))),
              1);
      assertThat(reports).extracting(report -> report.integer("owner")).containsExactly(0, 1);
      assertThat(reports).extracting(report -> report.integer("arrived")).containsOnly(1);
    }
  }

  /** A step that reports how many of its kind its task has unpacked. */
  private record Counted(int owner) implements Program.Step<Gossip.Seed> {
    private static final ThreadLocal<Set<Integer>> ARRIVED = ThreadLocal.withInitial(HashSet::new);

    Counted {
      ARRIVED.get().add(owner);
    }

    @Override
    public void take(SuperstepContext context, Gossip.Seed data, Bundle state) {
      context.report(
          new Bundle().putCount("owner", owner).putCount("arrived", ARRIVED.get().size()));
      ARRIVED.remove();
    }
  }
}
