package org.auxin.network.newton;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Probe;
import org.auxin.network.Toy;
import org.auxin.network.layer.Loss;
import org.auxin.network.layer.Reference;
import org.auxin.network.optimizer.Averages;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Curvature products against finite differences. */
class CurvatureTest {
  private static final double STEP = 1e-5;

  /** Each product is compared, as {@code u'Hv}, with differences of a double-precision loss. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "layers=7,5 network.activation=tanh",
        "layers=7,5 network.activation=sigmoid network.loss=squared",
        "layers=7,2xres7",
        "layers=res16 network.activation=tanh task=regress",
        "layers=7,5 network.activation=cutoff",
        "layers=conv3,pool,resconv3,avgpool,4 network.activation=tanh",
        "layers=pool,conv2"
      })
  void bothProductsMatchFiniteDifferences(String settings) {
    Probe probe = Probe.of(settings);
    double[] w = Vectors.plus(Vectors.widened(probe.weights()), 0.1, direction(probe, 9));
    w = Vectors.widened(Vectors.rounded(w));
    for (int seed = 0; seed < 3; seed++) {
      double[] u = direction(probe, seed);
      double[] v = direction(probe, seed + 100);
      double[] ahead = Vectors.plus(w, STEP, v);
      double[] behind = Vectors.plus(w, -STEP, v);
      double hessian = (slope(probe, ahead, u) - slope(probe, behind, u)) / (2 * STEP);
      assertThat(Blas.dot(u, product(probe, w, v, true)))
          .isCloseTo(hessian, within(1e-3 * (1 + Math.abs(hessian))));
      double gaussNewton = gaussNewton(probe, w, u, v);
      assertThat(Blas.dot(u, product(probe, w, v, false)))
          .isCloseTo(gaussNewton, within(1e-3 * (1 + Math.abs(gaussNewton))));
    }
  }

  @Test
  void productsSeeThePassesDropoutMasks() {
    Probe probe = Probe.of("layers=dropout0.2,9,dropout0.4,5 network.activation=tanh");
    double[] w = Vectors.widened(probe.weights());
    double[] v = direction(probe, 1);
    float[] difference = probe.gradient(Vectors.rounded(Vectors.plus(w, 1e-3, v)), probe.batch());
    float[] behind = probe.gradient(Vectors.rounded(Vectors.plus(w, -1e-3, v)), probe.batch());
    Averages.blend(difference, 500, behind, -500);
    assertThat(Probe.gap(Vectors.rounded(product(probe, w, v, true)), difference)).isLessThan(2e-3);
  }

  @Test
  void theTwoDifferUnlessTheModelIsLinear() {
    for (String layers : List.of("none", "7")) {
      Probe probe = Probe.of("layers=" + layers);
      double[] w = Vectors.widened(probe.weights());
      double[] v = direction(probe, 1);
      double[] gaussNewton = product(probe, w, v, false);
      assertThat(Blas.dot(v, gaussNewton)).isPositive();
      double gap = Vectors.length(Vectors.plus(product(probe, w, v, true), -1, gaussNewton));
      assertThat(gap > 1e-3).isEqualTo(layers.equals("7"));
    }
  }

  /** At zero weights the loss is at a saddle, which only the Hessian can see. */
  @Test
  void onlyTheHessianShowsNegativeCurvature() {
    Probe probe = Probe.of("layers=1 network.activation=tanh task=regress");
    double[] w = new double[probe.weights().length];
    double[] v = new double[w.length];
    v[Probe.WIDTH] = 1;
    v[Probe.WIDTH + 1] = 1;
    assertThat(Blas.dot(v, product(probe, w, v, false))).isZero();
    // Twice the summed errors, which are minus the targets 0, 1, 2, 0, 1, 2.
    assertThat(Blas.dot(v, product(probe, w, v, true))).isCloseTo(-12, within(1e-5));
  }

  private static double[] direction(Probe probe, long seed) {
    return RandomStreams.gaussians(probe.network().parameters(), new SplittableRandom(seed));
  }

  private static double[] product(Probe probe, double[] w, double[] v, boolean hessian) {
    return Vectors.widened(
        new Curvature(probe.network(), Vectors.rounded(w), Vectors.rounded(v), hessian)
            .product(probe.batch()));
  }

  private static double slope(Probe probe, double[] w, double[] u) {
    double[][] ahead = outputs(probe, Vectors.plus(w, STEP, u));
    double[][] behind = outputs(probe, Vectors.plus(w, -STEP, u));
    return IntStream.range(0, ahead.length)
            .mapToDouble(row -> loss(probe, ahead[row], row) - loss(probe, behind[row], row))
            .sum()
        / (2 * STEP);
  }

  /** The loss's second difference, with the outputs taken to be linear in the weights. */
  private static double gaussNewton(Probe probe, double[] w, double[] u, double[] v) {
    double[][] at = outputs(probe, w);
    double[][] alongU = outputs(probe, Vectors.plus(w, 1e-7, u));
    double[][] alongV = outputs(probe, Vectors.plus(w, 1e-7, v));
    double sum = 0;
    for (int row = 0; row < at.length; row++) {
      double[] du = Vectors.plus(alongU[row], -1, at[row]);
      double[] dv = Vectors.plus(alongV[row], -1, at[row]);
      for (int a = -1; a <= 1; a += 2) {
        for (int b = -1; b <= 1; b += 2) {
          double[] moved = Vectors.plus(Vectors.plus(at[row], a * 1e3, du), b * 1e3, dv);
          sum += a * b * loss(probe, moved, row) / 4e-8;
        }
      }
    }
    return sum;
  }

  private static double[][] outputs(Probe probe, double[] w) {
    Matrix inputs = probe.batch().inputs();
    double[][] rows = new double[inputs.rows][];
    Arrays.setAll(rows, row -> inputs.slice(row, 1).toDoubles());
    return Reference.forward(probe.network().blocks(), w, 0, rows);
  }

  private static double loss(Probe probe, double[] outputs, int row) {
    int label = row % Toy.CLASSES;
    if (probe.network().loss() == Loss.SOFTMAX) {
      return Math.log(Arrays.stream(outputs).map(Math::exp).sum()) - outputs[label];
    }
    return IntStream.range(0, outputs.length)
        .mapToDouble(j -> outputs[j] - (outputs.length == 1 ? label : j == label ? 1 : 0))
        .map(miss -> miss * miss / 2)
        .sum();
  }
}
