package org.auxin.network.optimizer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.layer.Activation;
import org.auxin.layer.Architecture;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.GradientTransform;
import org.auxin.network.ParameterSlice;
import org.auxin.network.ToyProblems;
import org.auxin.network.TransformState;
import org.auxin.optim.LearningRateSchedule;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Optimizers against their textbook formulas in double precision. */
class OptimizerTest {
  private static final List<ParameterSpec> SLOTS =
      List.of(
          new ParameterSpec("w", ParameterSpec.Kind.WEIGHT, 0, 6, 7),
          new ParameterSpec("b", ParameterSpec.Kind.BIAS, 42, 1, 7));
  private static final double LEARNING_RATE = 0.05;
  private static final double DECAY = 0.1;

  /** One parameter's next value. Its three cells of memory start at zero. */
  private interface Formula {
    double next(
        double weight,
        double gradient,
        double decay,
        double learningRate,
        int step,
        double[] memory);
  }

  @Property(seed = "1", tries = 10)
  void sgd(@ForAll long seed, @ForAll boolean nesterov) {
    follows(
        new Sgd(LEARNING_RATE, 0.8, nesterov, DECAY),
        seed,
        (weight, gradient, decay, learningRate, step, memory) -> {
          double g = gradient + decay * weight;
          memory[0] = 0.8 * memory[0] + g;
          return weight - learningRate * (nesterov ? g + 0.8 * memory[0] : memory[0]);
        });
  }

  @Property(seed = "1", tries = 10)
  void adam(@ForAll long seed, @ForAll boolean decoupled) {
    follows(
        new Adam(LEARNING_RATE, 0.9, 0.99, 1e-3, DECAY, decoupled),
        seed,
        (weight, gradient, decay, learningRate, step, memory) -> {
          double g = gradient + (decoupled ? 0 : decay * weight);
          memory[0] = 0.9 * memory[0] + 0.1 * g;
          memory[1] = 0.99 * memory[1] + 0.01 * g * g;
          double mean = memory[0] / (1 - Math.pow(0.9, step));
          double root = Math.sqrt(memory[1] / (1 - Math.pow(0.99, step)));
          return weight - learningRate * (mean / (root + 1e-3) + (decoupled ? decay * weight : 0));
        });
  }

  /**
   * Its numerator follows equation 4.28 of the thesis, and is then corrected for starting at zero.
   */
  @Property(seed = "1", tries = 10)
  void dinAdam(@ForAll long seed, @ForAll @IntRange(max = 4) int quarters) {
    double c = quarters / 4.0;
    follows(
        (GradientTransform)
            ToyProblems.config("adam.rate=0.05 adam.beta2=0.99 adam.epsilon=1e-3 adam.damping=" + c)
                .optimizer(),
        seed,
        (weight, g, decay, learningRate, step, memory) -> {
          memory[0] = 0.9 * memory[0] + 0.1 * g + c * 0.9 * (g - memory[2]);
          memory[1] = 0.99 * memory[1] + 0.01 * g * g;
          memory[2] = g;
          double numerator = (memory[0] - c * g) / (1 - Math.pow(0.9, step)) + c * g;
          return weight
              - learningRate
                  * numerator
                  / (Math.sqrt(memory[1] / (1 - Math.pow(0.99, step))) + 1e-3);
        });
  }

  @Property(seed = "1", tries = 10)
  void amsGrad(@ForAll long seed) {
    follows(
        (GradientTransform)
            ToyProblems.config("adam.rate=0.05 adam.beta2=0.5 adam.epsilon=1e-3 adam.amsgrad=true")
                .optimizer(),
        seed,
        (weight, g, decay, learningRate, step, memory) -> {
          memory[0] = 0.9 * memory[0] + 0.1 * g;
          memory[1] = 0.5 * memory[1] + 0.5 * g * g;
          memory[2] = Math.max(memory[2], memory[1]);
          return weight
              - learningRate
                  * memory[0]
                  / (1 - Math.pow(0.9, step))
                  / (Math.sqrt(memory[2] / (1 - Math.pow(0.5, step))) + 1e-3);
        });
  }

  @ParameterizedTest
  @ValueSource(strings = {"adam.amsgrad=true", "adam.damping=0.5"})
  void adamsVariantsAreNotIgnoredOnSparseRows(String variant) {
    assertThat(ToyProblems.config("network.recipe=sparse " + variant).denseNeed()).isPresent();
  }

  @Test
  void averagesOfADeadUnitNeverBecomeDenormal() {
    float[] average = {1, -1};
    for (int step = 0; step < 2000; step++) {
      MovingAverages.blend(average, 0.9f, new float[2], 0.1f);
      for (float value : average) {
        assertThat(value == 0 || Math.abs(value) >= Float.MIN_NORMAL).isTrue();
      }
    }
    assertThat(average).containsExactly(new float[2], within(1e-25f));
  }

  @Test
  void scheduleWarmsUpAndDecays() {
    LearningRateSchedule cosine = new LearningRateSchedule("cosine", 10, 110);
    assertThat(LongStream.of(0, 9, 10, 35, 60).mapToDouble(cosine::rateFactor).toArray())
        .containsExactly(new double[] {0.1, 1, 1, 0.85355, 0.5}, within(1e-5));
    assertThat(cosine.rateFactor(109)).isStrictlyBetween(0.0, 1e-3);
    assertThat(new LearningRateSchedule("linear", 10, 110).rateFactor(35)).isEqualTo(0.75);
    assertThat(new LearningRateSchedule("constant", 0, 110).rateFactor(109)).isEqualTo(1);
  }

  @Property(seed = "1", tries = 30)
  void slicesTileTheVector(@ForAll @IntRange(min = 1, max = 40) int count, @ForAll boolean whole) {
    List<ParameterSpec> parameterSpecs =
        Architecture.parse("9,bn,res9")
            .build(Shape.flat(5), 3, Activation.RELU)
            .parameterSpecs("", 0);
    int end = 0;
    for (ParameterSlice slice : ParameterSlice.cut(parameterSpecs, count, whole)) {
      assertThat(slice.from()).isEqualTo(end).isLessThanOrEqualTo(slice.to());
      end = slice.to();
      if (whole) {
        assertThat(slice.parameterSpecs().stream().mapToInt(ParameterSpec::size).sum())
            .isEqualTo(slice.length());
      }
    }
    assertThat(end).isEqualTo(ParameterSlice.whole(parameterSpecs).to());
  }

  /** Steps a slice that starts inside the matrix, reopening it from its saved state every time. */
  private static void follows(GradientTransform update, long seed, Formula formula) {
    SplittableRandom random = new SplittableRandom(seed);
    ParameterSlice slice = ParameterSlice.cut(SLOTS, 2, false).get(1);
    double[] expected = RandomStreams.gaussians(49, random);
    float[] weights = Matrix.of(expected, 1, 49).data;
    double[][] memory = new double[49][3];
    Bundle state = new Bundle();
    for (int step = 1; step <= 20; step++) {
      double rateFactor = random.nextDouble();
      double[] gradient = RandomStreams.gaussians(slice.length(), random);
      float[] direction = Matrix.of(gradient, 1, gradient.length).data;
      TransformState transformState = update.init(slice, state);
      transformState.update(
          direction, new TransformState.Step(weights, rateFactor, 1, new Bundle()));
      state = transformState.save().copy();
      for (int i = slice.from(); i < slice.to(); i++) {
        double decay = i < 42 ? DECAY : 0;
        expected[i] =
            formula.next(
                expected[i],
                gradient[i - slice.from()],
                decay,
                LEARNING_RATE * rateFactor,
                step,
                memory[i]);
        weights[i] += direction[i - slice.from()];
        assertThat((double) weights[i]).isCloseTo(expected[i], within(2e-5));
      }
    }
  }
}
