package org.auxin.math;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class ScoreHistogramTest {
  @Test
  void measuresAgreeWithTheirDefinitionsEvenForSureRows() {
    for (double spread : new double[] {1, 25}) {
      SplittableRandom random = new SplittableRandom(1);
      double[] scores = new double[600];
      ScoreHistogram[] halves = {
        ScoreHistogram.withBins(1 << 16), ScoreHistogram.withBins(1 << 16)
      };
      for (int i = 0; i < scores.length; i++) {
        scores[i] = spread * (Math.round(10 * random.nextGaussian()) + (i < 100 ? 20 : 0)) / 20;
        halves[i % 2].add(Softmax.of(new double[] {0, scores[i]}), 1, i < 100);
      }
      double auc = 0;
      double precision = 0;
      for (int i = 0; i < 100; i++) {
        double own = scores[i];
        auc +=
            Arrays.stream(scores, 100, 600).map(other -> (1 + Math.signum(own - other)) / 2).sum()
                / 50_000;
        precision +=
            (double) Arrays.stream(scores, 0, 100).filter(other -> other >= own).count()
                / Arrays.stream(scores).filter(other -> other >= own).count()
                / 100;
      }
      ScoreHistogram all = halves[0].merge(halves[1]);
      assertThat(all.auc()).isCloseTo(auc, within(1e-9));
      assertThat(all.averagePrecision()).isCloseTo(precision, within(1e-9));
      assertThat(all.roc(20).x()).startsWith(0).endsWith(1).isSorted().hasSizeLessThan(23);
    }
  }

  @Test
  void calibrationShowsWhatCameOfEachProbability() {
    ScoreHistogram scores = ScoreHistogram.withBins(256);
    for (int i = 0; i < 100; i++) {
      scores.add(new double[] {0.8, 0.2}, 1, i < 10);
      scores.add(new double[] {0.1, 0.9}, 1, i < 60);
    }
    assertThat(scores.calibration(2).x()).containsExactly(new double[] {0.2, 0.9}, within(1e-9));
    assertThat(scores.calibration(2).y()).containsExactly(0.1, 0.6);
  }
}
