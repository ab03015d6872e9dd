package org.auxin.layer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.assertj.core.data.Offset;
import org.auxin.math.Matrix;
import org.junit.jupiter.api.Test;

/**
 * Each loss of numbers against its formula, its numerical derivative, and the value that it is
 * least at.
 */
class LossTest {
  private static final Loss ABSOLUTE = new ValueLoss(ValueLoss.Kind.ABSOLUTE, 0);
  private static final Loss HUBER = new ValueLoss(ValueLoss.Kind.HUBER, 0.5);
  private static final Loss POISSON = new ValueLoss(ValueLoss.Kind.POISSON, 0);
  private static final Loss TWEEDIE = new ValueLoss(ValueLoss.Kind.TWEEDIE, 1.5);

  @Property(tries = 200, seed = "1")
  void valuesAreThoseOfTheFormulas(@ForAll long seed) {
    Random random = new Random(seed);
    float output = (float) random.nextGaussian();
    double target = random.nextInt(4) * random.nextDouble();
    double miss = Math.abs(output - target);
    double mean = Math.exp(output);
    Offset<Double> close = within(1e-6);
    assertThat(value(ABSOLUTE, target, output)).isCloseTo(miss, close);
    assertThat(value(HUBER, target, output))
        .isCloseTo(miss < 0.5 ? miss * miss / 2 : miss / 2 - 0.125, close);
    assertThat(value(POISSON, target, output))
        .isCloseTo((target == 0 ? 0 : target * Math.log(target / mean)) - target + mean, close);
    // At a power of 1.5 the deviance has this closed form.
    assertThat(value(TWEEDIE, target, output))
        .isCloseTo(2 * Math.pow(Math.sqrt(target) - Math.sqrt(mean), 2) / Math.sqrt(mean), close);
    assertThat(value(new QuantileLoss(List.of(0.9)), target, output))
        .isCloseTo(miss * (output < target ? 0.9 : 0.1), close);
  }

  @Property(tries = 100, seed = "2")
  void errorsAreTheDerivatives(@ForAll long seed) {
    Random random = new Random(seed);
    for (Loss loss :
        List.of(
            ABSOLUTE,
            HUBER,
            POISSON,
            TWEEDIE,
            new QuantileLoss(List.of(0.1, 0.3, 0.5, 0.7, 0.9)),
            new LabelsLoss(List.of(2, 3)))) {
      double[] targets = {random.nextInt(2), random.nextInt(3), 0, 1, 2};
      // No output lies within a step of a kink.
      Matrix outputs =
          Matrix.of(random.ints(5, -20, 20).mapToDouble(i -> i / 8.0 + 0.0625).toArray(), 1, 5);
      Matrix errors = new Matrix(1, 5);
      loss.of(outputs, 0, targets, errors);
      for (int j = 0; j < 5; j++) {
        float step = 1f / 512;
        outputs.set(0, j, outputs.get(0, j) + step);
        double above = loss.of(outputs, 0, targets, new Matrix(1, 5));
        outputs.set(0, j, outputs.get(0, j) - 2 * step);
        double below = loss.of(outputs, 0, targets, new Matrix(1, 5));
        outputs.set(0, j, outputs.get(0, j) + step);
        assertThat((double) errors.get(0, j))
            .as("%s", loss)
            .isCloseTo((above - below) / (2 * step), within(1e-3));
      }
    }
  }

  @Test
  void eachIsLeastAtItsOwnStatistic() {
    double[] targets = {0, 0, 0, 1, 1, 2, 3, 5, 21};
    assertThat(best(ABSOLUTE, targets)).isCloseTo(1, within(0.01));
    assertThat(best(new QuantileLoss(List.of(0.75)), targets)).isCloseTo(3, within(0.01));
    assertThat(Math.exp(best(POISSON, targets))).isCloseTo(33.0 / 9, within(0.04));
    assertThat(Math.exp(best(TWEEDIE, targets))).isCloseTo(33.0 / 9, within(0.04));
  }

  @Test
  void quantilesDoNotCross() {
    double[] outputs = {2, 3, 1};
    QuantileLoss.withMedian(List.of(0.9, 0.1)).link(outputs);
    assertThat(outputs).containsExactly(1, 2, 3);
  }

  private static double best(Loss loss, double[] targets) {
    return IntStream.range(-100, 600)
        .mapToObj(i -> i / 100f)
        .min(
            Comparator.comparingDouble(
                output -> Arrays.stream(targets).map(target -> value(loss, target, output)).sum()))
        .orElseThrow();
  }

  private static double value(Loss loss, double target, float output) {
    return loss.of(
        Matrix.of(new double[] {output}, 1, 1), 0, new double[] {target}, new Matrix(1, 1));
  }
}
