package org.auxin.layer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.junit.jupiter.api.Test;

/** Each algorithm against the plain sums in double precision. */
class ConvolutionTest {
  private static final int AT = 3;

  @Property(tries = 40, seed = "1")
  void sparseAndDenseErrorsGiveThePlainSums(@ForAll long seed, @ForAll boolean sparse) {
    SplittableRandom random = new SplittableRandom(seed);
    Shape shape = new Shape(random.nextInt(3, 7), random.nextInt(3, 7), 16 * random.nextInt(1, 4));
    Convolution conv =
        new Convolution(
            shape,
            random.nextInt(4, 12),
            Window.same(random.nextBoolean() ? 3 : 5, 1),
            1,
            Convolution.Sums.QUICKEST);
    float[] weights = RandomFloats.of(1, AT + conv.parameters(), random).data;
    Matrix input = RandomFloats.of(3, shape.size(), random);
    Matrix error = RandomFloats.of(3, conv.output().size(), random);
    for (int i = 0; sparse && i < error.size(); i++) {
      error.data[i] *= random.nextInt(10) == 0 ? 1 : 0;
    }
    assertThat(SparseAdjoint.suits(conv, error)).isEqualTo(sparse);
    check(conv, weights, input, error);
  }

  @Property(tries = 12, seed = "1")
  void winogradGivesThePlainSums(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Shape shape =
        new Shape(random.nextInt(6, 18), random.nextInt(7, 18), 16 * random.nextInt(1, 3));
    Convolution conv =
        new Convolution(
            shape, 16 * random.nextInt(1, 4), Window.same(3, 1), 1, Convolution.Sums.QUICKEST);
    assertThat(Winograd.suits(conv)).isTrue();
    check(conv, random);
  }

  @Property(tries = 40, seed = "1")
  void anyWindowGivesThePlainSums(@ForAll long seed, @ForAll Convolution.Sums sums) {
    SplittableRandom random = new SplittableRandom(seed);
    int[] n = random.ints(8, 0, 3).toArray();
    Window window =
        new Window(1 + n[0] * n[1], 1 + n[2] * n[3], 1 + n[4], 1 + n[5], n[6], n[7], n[1], n[2]);
    Shape shape = new Shape(random.nextInt(5, 40), random.nextInt(5, 40), random.nextInt(1, 12));
    check(new Convolution(shape, random.nextBoolean() ? 16 : 5, window, 1, sums), random);
  }

  @Test
  void aPointwiseConvolutionReadsItsInputWhereItLies() {
    check(
        new Convolution(new Shape(40, 30, 20), 16, Window.same(1, 1), 1, Convolution.Sums.QUICKEST),
        new SplittableRandom(1));
  }

  private static void check(Convolution conv, SplittableRandom random) {
    float[] weights = RandomFloats.of(1, AT + conv.parameters(), random).data;
    Blas.scale(weights.length, 0.1f, weights, 0);
    check(
        conv,
        weights,
        RandomFloats.of(5, conv.input().size(), random),
        RandomFloats.of(5, conv.output().size(), random));
  }

  private static void check(Convolution conv, float[] weights, Matrix input, Matrix error) {
    double[][] rows =
        IntStream.range(0, input.rows)
            .mapToObj(row -> input.slice(row, 1).toDoubles())
            .toArray(double[][]::new);
    double[] plain =
        Arrays.stream(
                Reference.forward(
                    conv, new Matrix(weights, 0, 1, weights.length).toDoubles(), AT, rows))
            .flatMapToDouble(Arrays::stream)
            .toArray();
    assertNear(conv.trace(AT).forward(weights, input, Pass.PREDICT).toDoubles(), plain, 2e-4);

    double[] plainGradient = new double[weights.length];
    double[] plainBelow = new double[input.size()];
    for (int i = 0; i < error.size(); i++) {
      addPlainly(conv, weights, input, i, error.data[i], plainGradient, plainBelow);
    }

    Trace trace = conv.trace(AT);
    trace.assume(input);
    float[] gradient = new float[weights.length];
    double[] below = trace.backward(weights, error, gradient).toDoubles();
    assertNear(below, plainBelow, 1e-3);
    assertNear(new Matrix(gradient, 0, 1, gradient.length).toDoubles(), plainGradient, 2e-3);

    assertThat(trace.backward(weights, error, null).toDoubles()).isEqualTo(below);
    float[] again = gradient.clone();
    trace.gradient(weights, error, again);
    assertThat(again).isEqualTo(gradient);
  }

  /** Adds what the error of one output contributes. */
  private static void addPlainly(
      Convolution conv,
      float[] weights,
      Matrix input,
      int output,
      double error,
      double[] gradient,
      double[] below) {
    Shape shape = conv.input();
    int filter = output % conv.filters();
    int position = output / conv.filters() % conv.output().positions();
    Window window = conv.window();
    int image = output / conv.output().size();
    gradient[AT + conv.fanIn() * conv.filters() + filter] += error;
    for (int i = 0; i < conv.fanIn(); i++) {
      int cell = i / shape.channels();
      int y =
          position / conv.output().width() * window.strideY()
              + cell / window.width()
              - window.top();
      int x =
          position % conv.output().width() * window.strideX()
              + cell % window.width()
              - window.left();
      if (y >= 0 && y < shape.height() && x >= 0 && x < shape.width()) {
        int place =
            input.start(image) + (y * shape.width() + x) * shape.channels() + i % shape.channels();
        gradient[AT + i * conv.filters() + filter] += error * input.data[place];
        below[place] += error * weights[AT + i * conv.filters() + filter];
      }
    }
  }

  private static void assertNear(double[] found, double[] plain, double tolerance) {
    assertThat(found).hasSameSizeAs(plain);
    assertThat(
            IntStream.range(0, plain.length)
                .mapToDouble(i -> Math.abs(found[i] - plain[i]))
                .max()
                .orElseThrow())
        .isLessThan(tolerance);
  }
}
