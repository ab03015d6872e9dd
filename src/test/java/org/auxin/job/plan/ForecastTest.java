package org.auxin.job.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.graph.SmallGraph;
import org.auxin.graph.data.EdgeShard;
import org.auxin.network.ToyProblems;
import org.auxin.rounds.Demand;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.SpeedUp;
import org.auxin.spark.rdd.StageTotals;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A plan made from small trials foretells what a larger run then does. Runs are counted in bytes
 * and supersteps, which no busy machine can change.
 */
class ForecastTest {
  /** Two milliseconds a hop, and 100 Mbit/s. */
  private static final SpeedUp.Overhead SLOW = new SpeedUp.Overhead(0.002, 0, 8e-8, false);

  private static final int BATCH = 256;
  private static final int SIDE = 64;

  @ParameterizedTest
  @CsvSource({"sync, 1, true", "local-sgd local-sgd.steps=2, 2, false"})
  void anEpochOnMoreRowsAndWorkersSendsWhatWasForetold(
      String strategy, int period, boolean allReduces) {
    int trialRows = 10 * BATCH;
    int rows = 60 * BATCH;
    IntFunction<Demand> plan =
        new NetworkTrials.Schedule(strategy, false, BATCH, false, false, period, allReduces)
            .demand(
                rows,
                trialRows,
                epoch(strategy, trialRows, 1),
                epoch(strategy, trialRows, 2),
                SLOW);
    for (int workers : new int[] {4, 16}) {
      Trial run = epoch(strategy, rows, workers);
      assertThat(plan.apply(workers).bytes()).isCloseTo(run.bytesPerWorker(), withinPercentage(15));
      assertThat(plan.apply(workers).hops()).isCloseTo(run.supersteps(), withinPercentage(10));
    }
  }

  @Test
  void aGraphCutIntoMoreCommunitiesSendsWhatWasForetold() {
    Demand plan = GraphTrials.demand(roundOnAGrid(2), roundOnAGrid(4), SLOW).apply(64);
    Trial run = roundOnAGrid(8);
    assertThat(plan.bytes()).isCloseTo(run.bytesPerWorker(), withinPercentage(25));
    assertThat(plan.hops()).isCloseTo(run.supersteps(), withinPercentage(30));
  }

  /** Nine tenths of a second are shared, and every worker repeats one tenth. */
  @Test
  void workThatEveryWorkerRepeatsBoundsTheSpeedUp() {
    IntFunction<Trial> trial = workers -> new Trial(workers, true, 1, 0.1 + 0.9 / workers, 1, 2, 0);
    IntFunction<Demand> plan = GraphTrials.demand(trial.apply(2), trial.apply(4), SLOW);
    assertThat(plan.apply(1).computing()).isCloseTo(1, withinPercentage(0.1));
    assertThat(plan.apply(100_000).computing()).isCloseTo(0.1, withinPercentage(0.1));
  }

  /** The plan is not told the law, which is that of cells as many as the root of the rows. */
  @Test
  void aSearchsLawOfGrowthIsFoundFromTwoSamples() {
    IntFunction<StageTotals> search =
        rows -> new StageTotals(0, 1e-6 * Math.pow(rows, 1.5), 500L * rows, 9);
    Demand plan =
        KnnTrials.demand(search.apply(1000), search.apply(4000), 250, false, 2, SLOW).apply(1000);
    StageTotals whole = search.apply(1_000_000);
    assertThat(1000 * plan.computing()).isCloseTo(whole.taskSeconds(), withinPercentage(1));
    assertThat(1000 * plan.bytes()).isCloseTo(whole.shuffledBytes(), withinPercentage(1));
  }

  @Test
  void theTimeThatASearchsTasksWaitGrowsWithItsRows() {
    // Two slots share one core, and every search takes a further second.
    IntFunction<StageTotals> search =
        rows -> new StageTotals(1 + 1e-3 * Math.pow(rows, 1.2), 1e-3 * Math.pow(rows, 1.2), 0, 0);
    assertThat(
            KnnTrials.demand(search.apply(1000), search.apply(4000), 250, false, 2, SLOW)
                .apply(2)
                .seconds(SLOW))
        .isCloseTo(search.apply(1_000_000).seconds(), withinPercentage(1));
  }

  private static Trial epoch(String strategy, int rows, int workers) {
    return counted(
        workers,
        ToyProblems.train(
                ToyProblems.config(
                    "layers=64,64 epochs=1 batch=" + BATCH + " strategy=" + strategy),
                new MemoryRunner<>(ToyProblems.dealt(ToyProblems.clusters(rows, 1), workers)))
            .history());
  }

  /** Cuts a square grid into so many squares across and as many down. */
  private static Trial roundOnAGrid(int across) {
    SmallGraph rows = SmallGraph.planted(SIDE * SIDE, 2, 4, 0, 1);
    LongStream.Builder pairs = LongStream.builder();
    for (int node = 0; node < SIDE * SIDE; node++) {
      for (int other : new int[] {node % SIDE + 1 < SIDE ? node + 1 : -1, node - SIDE}) {
        if (other >= 0) {
          pairs.add(EdgeShard.pair(node, other)).add(EdgeShard.pair(other, node));
        }
      }
    }
    EdgeShard edges = EdgeShard.of(0, SIDE * SIDE, pairs.build().toArray());
    SmallGraph grid = new SmallGraph(edges, rows.features(), 4, rows.labels(), rows.splits());
    int side = SIDE / across;
    int[] squares =
        IntStream.range(0, SIDE * SIDE)
            .map(n -> n / SIDE / side * across + n % SIDE / side)
            .toArray();
    int workers = across * across;
    return counted(
        workers,
        grid.train(grid.communities(squares, workers), "admm", 2, new int[] {8}).history());
  }

  private static Trial counted(int workers, History history) {
    History.Round round = history.rounds().get(history.rounds().size() - 1);
    assertThat(round.traffic().supersteps()).isPositive();
    return new Trial(
        workers, true, 1, 1, (double) round.bytesSent() / workers, round.traffic().supersteps(), 0);
  }
}
