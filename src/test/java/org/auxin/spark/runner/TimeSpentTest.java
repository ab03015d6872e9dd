package org.auxin.spark.runner;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.apache.spark.storage.StorageLevel;
import org.auxin.TestSpark;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Checkpoints;
import org.auxin.rounds.History;
import org.auxin.rounds.Message;
import org.auxin.rounds.Program;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.TimeSpent;
import org.auxin.rounds.Trainer;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;

/** A sleep takes at least its time on any machine, so these bounds hold under any load. */
class TimeSpentTest {
  private static final int PAUSE_MILLIS = 100;

  @Test
  void aSlowPartitionsWorkIsComputeAndTheOthersWait() {
    for (Transport transport : List.of(new StageTransport(), new PeerTransport())) {
      try (SparkRunner<RowBlock> runner = runner(transport)) {
        long start = System.nanoTime();
        runner.run(lopsided(), 3);
        TimeSpent spent = runner.timeSpent();
        assertThat(spent.total()).isBetween(3e-3 * PAUSE_MILLIS, (System.nanoTime() - start) / 1e9);
        assertThat(spent.compute()).isGreaterThanOrEqualTo(3e-3 * PAUSE_MILLIS / 2);
        assertThat(List.of(spent.waiting(), spent.messages(), spent.scheduling()))
            .allMatch(part -> part > 0);
      }
    }
  }

  @Test
  void observationsAreFewAndCountInNeitherTimeNorBytes() {
    try (SparkRunner<RowBlock> runner = runner(new StageTransport())) {
      long start = System.nanoTime();
      History history =
          TrainingLoop.run(new Idle(runner), runner, Checkpoints.NONE, Progress.SILENT).history();
      double seconds = (System.nanoTime() - start) / 1e9;
      assertThat(history.rounds())
          .filteredOn(round -> round.measures().containsKey("seen"))
          .hasSize(11);
      assertThat(runner.bytesSent()).isPositive();
      assertThat(history.bytesSent()).isZero();
      assertThat(Math.abs(history.time().total())).isLessThan(1e-9);
      assertThat(history.seconds()).isLessThanOrEqualTo(seconds - runner.timeSpent().total());
    }
  }

  private static Program<RowBlock> lopsided() {
    return Program.of(
        (context, data, state) -> {
          context.inbox().forEach(Message::body);
          try {
            Thread.sleep(context.partition() * PAUSE_MILLIS);
          } catch (InterruptedException e) {
            throw new IllegalStateException(e);
          }
          context.send(1 - context.partition(), new Bundle().put("values", new float[1000]));
        });
  }

  private static SparkRunner<RowBlock> runner(Transport transport) {
    return new SparkRunner<>(
        TestSpark.context()
            .parallelize(List.of(0, 1), 2)
            .map(unused -> new RowBlock.Builder(1).build()),
        transport,
        StorageLevel.MEMORY_AND_DISK(),
        Progress.SILENT);
  }

  /** Uses its runner only when it is observed. */
  private record Idle(Runner<RowBlock> runner) implements Trainer<String> {
    @Override
    public void start() {}

    @Override
    public int plannedRounds() {
      return 500;
    }

    @Override
    public boolean stopped() {
      return false;
    }

    @Override
    public Map<String, Double> round(int number) {
      return Map.of("objective", 0.0);
    }

    @Override
    public Map<String, Double> observe() {
      runner.run(
          Program.of((context, data, state) -> context.report(new Bundle().putCount("rows", 1))),
          1);
      return Map.of("seen", 1.0);
    }

    @Override
    public Bundle save() {
      return new Bundle();
    }

    @Override
    public void restore(Bundle saved) {}

    @Override
    public String finish() {
      return "";
    }
  }
}
