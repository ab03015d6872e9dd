package org.auxin.layer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.TinyNetwork;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Outputs against {@link Reference}, and gradients against its central differences. */
class GradientTest {
  private static final int ROWS = 5;
  private static final int OUTPUTS = 3;
  private static final Pass TRAIN = new Pass(Pass.Mode.TRAIN, 1, new long[] {0, 1, 2, 3, 4});

  @Provide
  Arbitrary<String> layers() {
    return Arbitraries.of(
        "none",
        "7,5",
        "4,bn,3",
        "2xres4",
        "conv3",
        "conv2k5,conv3k1",
        "conv3,pool",
        "conv2,avgpool",
        "pool,conv2,bn",
        "resconv2,pool,res3",
        "conv3s2,conv2k2x3s1x2p0x1x2x0",
        "conv2k4,poolk3s2p1",
        "conv2,avgpoolk3x2s2x1p1",
        "conv2,bn,block2,block3s2,gap",
        "block3,linear,bn,tanh",
        "residual(conv3,conv3k1s2|avgpoolk1s2,conv3k1),gap,4",
        "4,residual(bn,relu,3,residual(3),4),linear");
  }

  /** Few enough cases that jqwik tries every one. */
  @Property(seed = "1")
  void everyLayerMatchesTheReference(
      @ForAll("layers") String layers,
      @ForAll Activation activation,
      @ForAll @IntRange(min = 1, max = 2) int channels) {
    Sequential chain =
        Architecture.parse(layers).build(new Shape(5, 4, channels), OUTPUTS, activation);
    SplittableRandom random = new SplittableRandom(layers.hashCode());
    int width = chain.input().size();
    // An offset and a view, as for a stage of a longer network.
    int at = 3;
    Matrix weights = sampler(1, at + chain.parameters(), 0.4, random);
    Matrix inputs = sampler(ROWS + 1, width, 1, random).slice(1, ROWS);
    Matrix error = sampler(ROWS, OUTPUTS, 1, random);

    Tape tape = chain.trace(at);
    tape.forward(weights.data, sampler(ROWS, width, 1, random).top(2), TRAIN);
    Matrix outputs = tape.forward(weights.data, inputs, TRAIN);
    float[] gradient = sampler(1, weights.columns, 1, random).data;
    Matrix inputError = tape.backward(weights.data, error, gradient);

    double[] w = weights.toDoubles();
    double[][] x =
        IntStream.range(0, ROWS)
            .mapToObj(r -> inputs.slice(r, 1).toDoubles())
            .toArray(double[][]::new);
    Supplier<double[]> reference =
        () ->
            Arrays.stream(Reference.forward(chain, w, at, x))
                .flatMapToDouble(Arrays::stream)
                .toArray();
    DoubleSupplier objective =
        () -> {
          double[] out = reference.get();
          return IntStream.range(0, out.length).mapToDouble(i -> out[i] * error.data[i]).sum();
        };
    assertThat(outputs.toDoubles()).containsExactly(reference.get(), within(1e-4));
    for (int i = at; i < w.length; i++) {
      assertThat((double) gradient[i])
          .as("weight %d", i)
          .isCloseTo(slope(objective, w, i), within(1e-3));
    }
    for (int i = 0; i < width; i++) {
      assertThat((double) inputError.get(i % ROWS, i))
          .isCloseTo(slope(objective, x[i % ROWS], i), within(1e-3));
    }
    float[] alone = gradient.clone();
    Arrays.fill(alone, at, alone.length, Float.NaN);
    tape.gradient(weights.data, error, alone);
    assertThat(alone).isEqualTo(gradient);
  }

  @Test
  void convolutionSumsOverMoreImagesThanItUnfoldsAtOnce() {
    Convolution conv =
        new Convolution(new Shape(12, 12, 9), 9, Window.same(3, 1), 1, Convolution.Sums.QUICKEST);
    SplittableRandom random = new SplittableRandom(1);
    float[] weights = sampler(1, conv.parameters(), 0.1, random).data;
    Matrix inputs = sampler(ROWS, conv.input().size(), 1, random);
    Matrix error = sampler(ROWS, conv.output().size(), 1, random);
    assertThat(new Im2Col(conv).imagesAtOnce()).isBetween(2, ROWS - 1);
    Trace all = conv.trace(0);
    float[] gradient = new float[weights.length];
    Matrix outputs = all.forward(weights, inputs, TRAIN);
    Matrix below = all.backward(weights, error, gradient);
    double[] sum = new double[weights.length];
    for (int row = 0; row < ROWS; row++) {
      Trace one = conv.trace(0);
      Matrix own = new Matrix(1, weights.length);
      assertThat(one.forward(weights, inputs.slice(row, 1), TRAIN).toDoubles())
          .containsExactly(outputs.slice(row, 1).toDoubles(), within(1e-4));
      assertThat(one.backward(weights, error.slice(row, 1), own.data).toDoubles())
          .containsExactly(below.slice(row, 1).toDoubles(), within(1e-4));
      own.addTo(sum);
    }
    assertThat(new Matrix(gradient, 0, 1, sum.length).toDoubles())
        .containsExactly(sum, within(1e-3));
  }

  @Property(seed = "1")
  void everyLossMatchesItsFormula(
      @ForAll PlainLoss loss, @ForAll @IntRange(min = 0, max = 3) int target) {
    Matrix outputs = sampler(2, 4, 1.5, new SplittableRandom(target));
    Matrix errors = new Matrix(2, 4);
    double[] z = outputs.slice(1, 1).toDoubles();
    DoubleSupplier formula =
        () ->
            switch (loss) {
              case SOFTMAX -> Math.log(Arrays.stream(z).map(Math::exp).sum()) - z[target];
              case SQUARED -> (Arrays.stream(z).map(v -> v * v).sum() + 1) / 2 - z[target];
              case HINGE ->
                  Math.max(0, 1 - z[target])
                      + (Arrays.stream(z).map(v -> Math.max(0, 1 + v)).sum()
                              - Math.max(0, 1 + z[target]))
                          / 3;
            };
    assertThat(loss.of(outputs, 1, target, errors)).isCloseTo(formula.getAsDouble(), within(1e-5));
    for (int j = 0; j < z.length; j++) {
      assertThat((double) errors.get(1, j)).isCloseTo(slope(formula, z, j), within(1e-5));
    }
  }

  @Test
  void softmaxSurvivesHugeScores() {
    Matrix errors = new Matrix(1, 2);
    assertThat(PlainLoss.SOFTMAX.of(new Matrix(new float[] {500, -500}, 0, 1, 2), 0, 1, errors))
        .isEqualTo(1000);
    assertThat(errors.data).containsExactly(1, -1);
  }

  @ParameterizedTest
  @CsvSource({"1,1,1,1,0", "0,2,2,2,1", "-3,-2,-1,-1,2", "0,0,0,1e-20,3"})
  void theFirstOfTiedMaximaGetsTheWholeError(float a, float b, float c, float d, int winner) {
    Trace pool = new Pooling(new Shape(2, 2, 1), Window.HALVING, false, false).trace(0);
    pool.forward(new float[0], new Matrix(new float[] {a, b, c, d}, 0, 1, 4), TRAIN);
    float[] expected = new float[4];
    expected[winner] = 5;
    assertThat(pool.backward(new float[0], new Matrix(new float[] {5}, 0, 1, 1), null).data)
        .isEqualTo(expected);
  }

  /** Continual equilibrium propagation adjusts the first block's output in place. */
  @ParameterizedTest
  @CsvSource({"false", "true"})
  void aPoolsErrorIgnoresChangesToItsOutput(boolean splitsTies) {
    Trace pool = new Pooling(new Shape(2, 2, 1), Window.HALVING, false, splitsTies).trace(0);
    pool.forward(new float[0], new Matrix(new float[] {1, 4, 2, 3}, 0, 1, 4), TRAIN).fill(2);
    assertThat(pool.backward(new float[0], new Matrix(new float[] {5}, 0, 1, 1), null).data)
        .containsExactly(0, 5, 0, 0);
  }

  @ParameterizedTest
  @CsvSource({"1,1,1,1", "0,2,2,2", "-3,-2,-1,-1", "7,0,0,7", "0,0,0,1e-20"})
  void anEvenSplitGivesEachTiedMaximumItsShare(float a, float b, float c, float d) {
    float[] window = {a, b, c, d};
    Trace pool = new Pooling(new Shape(2, 2, 1), Window.HALVING, false, true).trace(0);
    float most = pool.forward(new float[0], new Matrix(window, 0, 1, 4), TRAIN).get(0, 0);
    long tied = IntStream.range(0, 4).filter(i -> window[i] == most).count();
    assertThat(pool.backward(new float[0], new Matrix(new float[] {12}, 0, 1, 1), null).toDoubles())
        .containsExactly(
            IntStream.range(0, 4).mapToDouble(i -> window[i] == most ? 12.0 / tied : 0).toArray());
  }

  /** Both pools compute the same function of t, yet their derivatives at 0 differ by 1.5. */
  @ParameterizedTest
  @CsvSource({"0, -1.5", "1, 0", "-2, 0"})
  void theTwoRulesForTiesDisagreeOnlyAtATie(float t, double difference) {
    double slope = 0;
    for (boolean even : new boolean[] {false, true}) {
      Trace pool = new Pooling(new Shape(2, 2, 1), Window.HALVING, false, even).trace(0);
      pool.forward(new float[0], new Matrix(new float[] {t, 2 * t, 3 * t, 4 * t}, 0, 1, 4), TRAIN);
      Matrix error = new Matrix(new float[] {even ? -1 : 1}, 0, 1, 1);
      slope +=
          Blas.dot(pool.backward(new float[0], error, null).toDoubles(), new double[] {1, 2, 3, 4});
    }
    assertThat(slope).isEqualTo(difference);
  }

  @ParameterizedTest
  @CsvSource({"first, 1, 0", "even, 0.5, 0.5"})
  void theOptionForTiesReachesAKernelsGradient(String ties, float left, float right) {
    Trace block =
        TinyNetwork.of("layers=conv1,pool network.pool-ties=" + ties)
            .network()
            .blocks()
            .layers()
            .get(0)
            .trace(0);
    float[] kernel = {1, 1, 1, 1, 1, 1, 1, 1, 1, 0};
    // The two lower outputs of the first window tie, since both see the one lit pixel.
    Matrix image = new Matrix(1, 16);
    image.set(0, 8, 1);
    block.forward(kernel, image, TRAIN);
    float[] gradient = new float[kernel.length];
    block.gradient(kernel, new Matrix(new float[] {1, 0, 0, 0}, 0, 1, 4), gradient);
    assertThat(gradient).containsExactly(0, 0, 0, 0, 0, 0, right, left, 0, 1);
  }

  @Test
  void dropoutMasksFollowTheRowsIdAndServeBothPasses() {
    Trace dropout = new Dropout(Shape.flat(4000), 0.25, 0).trace(0);
    Matrix ones = new Matrix(2, 4000);
    ones.fill(1);
    float[] none = new float[0];
    Matrix mask =
        dropout.forward(none, ones, new Pass(Pass.Mode.TRAIN, 1, new long[] {8, 9})).copy();
    assertThat(mask.data).containsOnly(0, 4 / 3f);
    assertThat(Arrays.stream(mask.toDoubles()).average().orElseThrow()).isCloseTo(1, within(0.03));
    assertThat(dropout.backward(none, ones, null).data).isEqualTo(mask.data);
    assertThat(
            dropout
                .forward(none, ones.top(1), new Pass(Pass.Mode.TRAIN, 1, new long[] {9}))
                .toDoubles())
        .isEqualTo(mask.slice(1, 1).toDoubles())
        .isNotEqualTo(mask.top(1).toDoubles());
    assertThat(dropout.forward(none, ones, Pass.PREDICT).data).containsOnly(1);
  }

  @Test
  void calibratedBatchNormPredictsARowAsItsBatchWould() {
    Sequential chain =
        Architecture.parse("conv3,bn,4,bn").build(new Shape(3, 3, 1), 2, Activation.TANH);
    SplittableRandom random = new SplittableRandom(1);
    float[] weights = sampler(1, chain.parameters(), 0.5, random).data;
    Matrix inputs = sampler(ROWS, 9, 3, random);
    BatchNormCalibration calibration = new BatchNormCalibration(chain);
    calibration.store(calibration.measure(weights, inputs), weights);
    assertThat(chain.trace(0).forward(weights, inputs.top(1), Pass.PREDICT).toDoubles())
        .containsExactly(
            chain.trace(0).forward(weights, inputs, TRAIN).top(1).toDoubles(), within(1e-4));
  }

  @Test
  void otherWeightsCanCarryTheErrorBack() {
    Trace dense = new Dense(Shape.flat(1), 1, 1).trace(0);
    float[] gradient = new float[2];
    dense.forward(new float[] {2, 0}, new Matrix(new float[] {3}, 0, 1, 1), TRAIN);
    Matrix below =
        dense.backward(new float[] {7, 0}, new Matrix(new float[] {5}, 0, 1, 1), gradient);
    assertThat(below.data).containsExactly(35);
    assertThat(gradient).containsExactly(15, 5);
  }

  private static double slope(DoubleSupplier objective, double[] values, int index) {
    double value = values[index];
    values[index] = value + 1e-7;
    double above = objective.getAsDouble();
    values[index] = value - 1e-7;
    double below = objective.getAsDouble();
    values[index] = value;
    return (above - below) / 2e-7;
  }

  private static Matrix sampler(int rows, int columns, double scale, SplittableRandom random) {
    double[] values = RandomStreams.gaussians(rows * columns, random);
    return Matrix.of(Arrays.stream(values).map(value -> scale * value).toArray(), rows, columns);
  }
}
