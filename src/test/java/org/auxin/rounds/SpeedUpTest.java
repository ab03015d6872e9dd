package org.auxin.rounds;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpeedUpTest {
  private static final long ROWS = 50_000;
  private static final int SUBMODELS = 64;
  private static final int LAPS = 2;
  private static final SpeedUp.Work WORK = new SpeedUp.Work(1e-7, 0, SUBMODELS * 3e-7, 0);
  private static final SpeedUp.Overhead BYTES_ALONE = new SpeedUp.Overhead(0, 0, 1e-7, true);

  private static RingShape ring(int longest) {
    return new RingShape(SUBMODELS, SUBMODELS, LAPS, longest, 500);
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3, 16, 63, 64, 65, 1024})
  void oneRingOnAFreeRunnerIsEquationTwelve(int workers) {
    double sending = 500 * 1e-7;
    double rho1 = 3e-7 / ((LAPS + 1) * sending);
    double rho2 = LAPS * 1e-7 / ((LAPS + 1) * sending);
    double shares = SUBMODELS / Math.ceil((double) SUBMODELS / workers);
    double expected =
        (rho1 + rho2)
            * shares
            * workers
            / ((double) workers * workers / ROWS + rho2 * workers + rho1 * shares);
    assertThat(new SpeedUp(ROWS, ring(1024), WORK, BYTES_ALONE).of(workers))
        .isCloseTo(expected, withinPercentage(1e-6));
  }

  @Test
  void cutRingsKeepSharingOutTheRows() {
    SpeedUp model = new SpeedUp(ROWS, ring(16), WORK, BYTES_ALONE);
    assertThat(model.computing(1024)).isCloseTo(model.computing(1) / 1024, withinPercentage(1e-6));
    assertThat(model.communicating(1024)).isEqualTo(model.communicating(16));
  }

  @Test
  void theRunnersCostsLowerTheBestCountAndMoreRowsRaiseIt() {
    SpeedUp.Overhead spark = new SpeedUp.Overhead(0.02, 0.001, 1e-7, true);
    int best = new SpeedUp(ROWS, ring(16), WORK, spark).best(1024);
    assertThat(best)
        .isBetween(2, 16)
        .isLessThan(new SpeedUp(ROWS, ring(16), WORK, BYTES_ALONE).best(1024));
    assertThat(new SpeedUp(1000 * ROWS, ring(16), WORK, spark).best(1024)).isGreaterThan(100);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 4, 5, 11})
  void theShapeAgreesWithTheRealRing(int partitions) {
    RingShape shape = new RingShape(10, 3, 1, 4, 0);
    List<SubmodelRing.Visit> visits = new ArrayList<>();
    new SubmodelRing(1, 1, 4)
        .travel(
            new MemoryRunner<>(IntStream.range(0, partitions).boxed().toList()),
            3,
            (visit, carried, data, state) -> {
              visits.add(visit);
              return carried;
            },
            (first, second) -> first);
    assertThat(visits.stream().mapToInt(SubmodelRing.Visit::hops).max())
        .hasValue(shape.hops(partitions));
    assertThat(visits.stream().mapToInt(visit -> visit.size(10)).max())
        .hasValue(shape.largestGroup(partitions));
  }
}
