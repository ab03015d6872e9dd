package org.auxin.layer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;

class SparseAdjointTest {
  private static final int AT = 3;

  @Property(tries = 40, seed = "1")
  void sparseAndDenseErrorsGiveThePlainSums(@ForAll long seed, @ForAll boolean sparse) {
    SplittableRandom random = new SplittableRandom(seed);
    Shape shape = new Shape(random.nextInt(3, 7), random.nextInt(3, 7), 16 * random.nextInt(1, 4));
    Convolution conv =
        new Convolution(shape, random.nextInt(4, 12), random.nextBoolean() ? 3 : 5, 1);
    float[] weights = gaussians(1, AT + conv.parameters(), random).data;
    Matrix input = gaussians(3, shape.size(), random);
    Matrix error = gaussians(3, conv.output().size(), random);
    for (int i = 0; sparse && i < error.size(); i++) {
      error.data[i] *= random.nextInt(10) == 0 ? 1 : 0;
    }
    assertThat(SparseAdjoint.suits(conv, error)).isEqualTo(sparse);

    double[] plainGradient = new double[weights.length];
    double[] plainBelow = new double[input.size()];
    for (int i = 0; i < error.size(); i++) {
      addPlainly(conv, weights, input, i, error.data[i], plainGradient, plainBelow);
    }

    Trace trace = conv.trace(AT);
    trace.assume(input);
    float[] gradient = new float[weights.length];
    double[] below = trace.backward(weights, error, gradient).toDoubles();
    assertThat(below).containsExactly(plainBelow, within(1e-3));
    assertThat(new Matrix(gradient, 0, 1, gradient.length).toDoubles())
        .containsExactly(plainGradient, within(1e-3));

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
    int position = output / conv.filters() % shape.positions();
    int image = output / conv.output().size();
    gradient[AT + conv.fanIn() * conv.filters() + filter] += error;
    for (int i = 0; i < conv.fanIn(); i++) {
      int cell = i / shape.channels();
      int y = position / shape.width() + cell / conv.kernel() - conv.kernel() / 2;
      int x = position % shape.width() + cell % conv.kernel() - conv.kernel() / 2;
      if (y >= 0 && y < shape.height() && x >= 0 && x < shape.width()) {
        int place =
            input.start(image) + (y * shape.width() + x) * shape.channels() + i % shape.channels();
        gradient[AT + i * conv.filters() + filter] += error * input.data[place];
        below[place] += error * weights[AT + i * conv.filters() + filter];
      }
    }
  }

  private static Matrix gaussians(int rows, int columns, SplittableRandom random) {
    return Matrix.of(RandomStreams.gaussians(rows * columns, random), rows, columns);
  }
}
