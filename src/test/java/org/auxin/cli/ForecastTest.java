package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.function.IntFunction;
import org.auxin.rounds.Demand;
import org.auxin.rounds.SpeedUp;
import org.auxin.spark.StageTotals;
import org.junit.jupiter.api.Test;

/** The models behind the plans, on trials whose numbers are known. */
class ForecastTest {
  /** Two milliseconds a hop, and 100 Mbit/s. */
  private static final SpeedUp.Overhead SLOW = new SpeedUp.Overhead(0.002, 0, 8e-8, false);

  @Test
  void anEpochOfSyncTakesItsStepsHopsAndBytes() {
    // Ten steps of a model of one megabyte. Of 0.9 s of arithmetic, every worker repeats 0.1 s.
    Trial alone = new Trial(1, true, 1, 0.9, 0, 11, 0);
    Trial four = new Trial(4, true, 2, 0.3, 10 * 2e6 * 3 / 4, 41, 0.05);
    IntFunction<Demand> demand =
        new PlanNetworkCommand.Schedule("sync", 100, false, 1, true)
            .demand(100_000, 1000, alone, four, SLOW);

    assertThat(demand.apply(1).seconds(SLOW)).isCloseTo(90.05, within(1e-9));
    assertThat(demand.apply(64).seconds(SLOW))
        .isCloseTo(
            10 + 80.0 / 64 + 1000 * (12 * 0.002 + 2e6 * 63 / 64 * 8e-8) + 0.05, within(1e-9));
  }

  @Test
  void localSgdMergesMoreOftenOnMoreRows() {
    Trial alone = new Trial(1, true, 1, 1, 0, 3, 0);
    Trial two = new Trial(2, true, 1, 0.5, 1e6, 3, 0);
    Demand demand =
        new PlanNetworkCommand.Schedule("local-sgd", 100, false, 50, false)
            .demand(100_000, 1000, alone, two, SLOW)
            .apply(2);
    assertThat(demand.hops()).isEqualTo(2 * 20);
    assertThat(demand.bytes()).isEqualTo(20 * 1e6);
  }

  @Test
  void aGraphsBytesAndASearchsWorkGrowAsTheyDidBetweenTheTrials() {
    Demand graph =
        PlanGraphCommand.demand(
                new Trial(2, false, 5, 4, 1e6, 6, 0), new Trial(8, false, 2, 1, 5e5, 6, 0), SLOW)
            .apply(32);
    assertThat(graph.bytes()).isCloseTo(2.5e5, within(1e-3));
    assertThat(graph.computing()).isCloseTo(0.25, within(1e-9));

    Demand search =
        PlanKnnCommand.demand(
                new StageTotals(1, 1, 100, 9), new StageTotals(5, 8, 400, 9), 100, false, 2, SLOW)
            .apply(10);
    assertThat(search.computing()).isCloseTo(8 * 1000 / 10.0, within(1e-6));
    assertThat(search.bytes()).isCloseTo(400 * 100 / 10.0 * 0.9, within(1e-6));
  }
}
