package org.auxin.network.optimizer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.layer.Activation;
import org.auxin.network.layer.Architecture;
import org.auxin.network.layer.Shape;
import org.auxin.network.layer.Slot;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;

/** Optimizers against their textbook formulas in double precision. */
class OptimizerTest {
  private static final List<Slot> SLOTS =
      List.of(new Slot("w", Slot.Kind.WEIGHT, 0, 6, 7), new Slot("b", Slot.Kind.BIAS, 42, 1, 7));
  private static final double RATE = 0.05;
  private static final double DECAY = 0.1;

  /** One parameter's next value. Its two cells of memory start at zero. */
  private interface Formula {
    double next(
        double weight, double gradient, double decay, double rate, int step, double[] memory);
  }

  @Property(seed = "1", tries = 10)
  void sgd(@ForAll long seed, @ForAll boolean nesterov) {
    follows(
        new Sgd(RATE, 0.8, nesterov, DECAY),
        seed,
        (weight, gradient, decay, rate, step, memory) -> {
          double g = gradient + decay * weight;
          memory[0] = 0.8 * memory[0] + g;
          return weight - rate * (nesterov ? g + 0.8 * memory[0] : memory[0]);
        });
  }

  @Property(seed = "1", tries = 10)
  void adam(@ForAll long seed, @ForAll boolean decoupled) {
    follows(
        new Adam(RATE, 0.9, 0.99, 1e-3, DECAY, decoupled),
        seed,
        (weight, gradient, decay, rate, step, memory) -> {
          double g = gradient + (decoupled ? 0 : decay * weight);
          memory[0] = 0.9 * memory[0] + 0.1 * g;
          memory[1] = 0.99 * memory[1] + 0.01 * g * g;
          double mean = memory[0] / (1 - Math.pow(0.9, step));
          double root = Math.sqrt(memory[1] / (1 - Math.pow(0.99, step)));
          return weight - rate * (mean / (root + 1e-3) + (decoupled ? decay * weight : 0));
        });
  }

  @Test
  void averagesOfADeadUnitNeverBecomeDenormal() {
    float[] average = {1, -1};
    for (int step = 0; step < 2000; step++) {
      Averages.blend(average, 0.9f, new float[2], 0.1f);
      for (float value : average) {
        assertThat(value == 0 || Math.abs(value) >= Float.MIN_NORMAL).isTrue();
      }
    }
    assertThat(average).containsExactly(new float[2], within(1e-25f));
  }

  @Test
  void scheduleWarmsUpAndDecays() {
    Schedule cosine = new Schedule("cosine", 10, 110);
    assertThat(LongStream.of(0, 9, 10, 35, 60).mapToDouble(cosine::pace).toArray())
        .containsExactly(new double[] {0.1, 1, 1, 0.85355, 0.5}, within(1e-5));
    assertThat(cosine.pace(109)).isStrictlyBetween(0.0, 1e-3);
    assertThat(new Schedule("linear", 10, 110).pace(35)).isEqualTo(0.75);
    assertThat(new Schedule("constant", 0, 110).pace(109)).isEqualTo(1);
  }

  @Property(seed = "1", tries = 30)
  void spansTileTheVector(@ForAll @IntRange(min = 1, max = 40) int count, @ForAll boolean whole) {
    List<Slot> slots =
        Architecture.parse("9,bn,res9").build(Shape.flat(5), 3, Activation.RELU).slots("", 0);
    int end = 0;
    for (Span span : Span.cut(slots, count, whole)) {
      assertThat(span.from()).isEqualTo(end).isLessThanOrEqualTo(span.to());
      end = span.to();
      if (whole) {
        assertThat(span.slots().stream().mapToInt(Slot::size).sum()).isEqualTo(span.length());
      }
    }
    assertThat(end).isEqualTo(Span.whole(slots).to());
  }

  /** Steps a span that starts inside the matrix, reopening it from its saved state every time. */
  private static void follows(Update update, long seed, Formula formula) {
    SplittableRandom random = new SplittableRandom(seed);
    Span span = Span.cut(SLOTS, 2, false).get(1);
    double[] expected = RandomStreams.gaussians(49, random);
    float[] weights = Matrix.of(expected, 1, 49).data;
    double[][] memory = new double[49][2];
    Bundle state = new Bundle();
    for (int step = 1; step <= 20; step++) {
      double pace = random.nextDouble();
      double[] gradient = RandomStreams.gaussians(span.length(), random);
      float[] direction = Matrix.of(gradient, 1, gradient.length).data;
      Stepper stepper = update.open(span, state);
      stepper.step(direction, new Stepper.Step(weights, pace, 1, new Bundle()));
      state = stepper.save().copy();
      for (int i = span.from(); i < span.to(); i++) {
        double decay = i < 42 ? DECAY : 0;
        expected[i] =
            formula.next(
                expected[i], gradient[i - span.from()], decay, RATE * pace, step, memory[i]);
        weights[i] += direction[i - span.from()];
        assertThat((double) weights[i]).isCloseTo(expected[i], within(2e-5));
      }
    }
  }
}
