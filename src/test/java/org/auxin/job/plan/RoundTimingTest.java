package org.auxin.job.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import org.auxin.rounds.SpeedUp;
import org.junit.jupiter.api.Test;

/** A trial's time divides among the terms of the speed-up model. */
class RoundTimingTest {
  @Test
  void noiseCannotMakeATimeNegative() {
    SpeedUp.Work work =
        timed(8000, 64).work(2, new RoundTiming(2000, 64, 9, 9), new RoundTiming(8000, 8, 0, 0));
    assertThat(List.of(work.submodel(), work.visit(), work.coordinates(), work.fixed()))
        .allMatch(time -> time >= 0);
  }

  private static RoundTiming timed(long rows, int bits) {
    return new RoundTiming(rows, bits, 0.03 + 2 * rows * (2e-6 + bits * 1e-7), 0.05 + rows * 5e-6);
  }

  @Test
  void threeTrialsRecoverTheTimesThatMadeThem() {
    SpeedUp.Work work = timed(8000, 64).work(2, timed(2000, 64), timed(8000, 8));
    assertThat(work.submodel()).isCloseTo(1e-7, withinPercentage(1e-6));
    assertThat(work.visit()).isCloseTo(2e-6, withinPercentage(1e-6));
    assertThat(work.coordinates()).isCloseTo(5e-6, withinPercentage(1e-6));
    assertThat(work.fixed()).isCloseTo(0.03 + 0.05, withinPercentage(1e-6));
  }
}
