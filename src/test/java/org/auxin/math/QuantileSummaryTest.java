package org.auxin.math;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;

class QuantileSummaryTest {
  private static QuantileSummary of(double[] values, int capacity) {
    QuantileSummary summary = new QuantileSummary(capacity);
    Arrays.stream(values).forEach(summary::add);
    return summary;
  }

  @Test
  void fewDistinctValuesGiveExactQuantiles() {
    QuantileSummary summary = of(new double[] {7, -0.0, Double.NaN, 0, -3, 1e300, 2}, 8);
    assertThat(summary.count()).isEqualTo(6);
    assertThat(summary.distinct()).isEqualTo(5);
    assertThat(summary.median()).isEqualTo(1);
    assertThat(summary.quantile(0)).isEqualTo(-3);
    assertThat(summary.quantile(1)).isEqualTo(1e300);
    assertThat(new QuantileSummary().median()).isNaN();
  }

  @Test
  void ranksAreCloseForNarrowSignedAndHeavyTailedValues() {
    double[] normal = RandomStreams.gaussians(50_000, new SplittableRandom(1));
    for (DoubleUnaryOperator shape :
        List.<DoubleUnaryOperator>of(x -> x, x -> 1.7e9 + x, x -> Math.exp(5 * x))) {
      double[] values = Arrays.stream(normal).map(shape).toArray();
      QuantileSummary summary = of(values, QuantileSummary.DEFAULT_CAPACITY);
      Arrays.sort(values);
      assertThat(summary.distinct()).isLessThanOrEqualTo(QuantileSummary.DEFAULT_CAPACITY);
      for (int rank = 50; rank < values.length - 50; rank += 499) {
        assertThat(summary.atRank(rank)).isBetween(values[rank - 50], values[rank + 50]);
      }
    }
  }

  @Test
  void neitherOrderNorSplitChangesABit() {
    SplittableRandom random = new SplittableRandom(2);
    double[] values = RandomStreams.gaussians(5000, random);
    double[] whole = of(values, 64).toArray();
    Arrays.sort(values);
    for (int parts : new int[] {2, 7, 300}) {
      QuantileSummary merged = new QuantileSummary(64);
      for (int part : RandomStreams.permutation(parts, random)) {
        double[] some = Arrays.copyOfRange(values, 5000 * part / parts, 5000 * (part + 1) / parts);
        merged.merge(QuantileSummary.of(of(some, 64).toArray()));
      }
      assertThat(merged.toArray()).isEqualTo(whole);
      assertThat(merged.count()).isEqualTo(5000);
    }
  }
}
