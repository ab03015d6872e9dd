package org.auxin.network.secondorder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Reference;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.TinyNetwork;
import org.auxin.network.ToyProblems;
import org.auxin.optim.MovingAverages;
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
    TinyNetwork probe = TinyNetwork.of(settings);
    double[] w =
        DoubleVectors.plus(DoubleVectors.widened(probe.weights()), 0.1, direction(probe, 9));
    w = DoubleVectors.widened(DoubleVectors.rounded(w));
    for (int seed = 0; seed < 3; seed++) {
      double[] u = direction(probe, seed);
      double[] v = direction(probe, seed + 100);
      double[] ahead = DoubleVectors.plus(w, STEP, v);
      double[] behind = DoubleVectors.plus(w, -STEP, v);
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
    TinyNetwork probe = TinyNetwork.of("layers=dropout0.2,9,dropout0.4,5 network.activation=tanh");
    double[] w = DoubleVectors.widened(probe.weights());
    double[] v = direction(probe, 1);
    float[] difference =
        probe.gradient(DoubleVectors.rounded(DoubleVectors.plus(w, 1e-3, v)), probe.batch());
    float[] behind =
        probe.gradient(DoubleVectors.rounded(DoubleVectors.plus(w, -1e-3, v)), probe.batch());
    MovingAverages.blend(difference, 500, behind, -500);
    assertThat(TinyNetwork.gap(DoubleVectors.rounded(product(probe, w, v, true)), difference))
        .isLessThan(2e-3);
  }

  @Test
  void theTwoDifferUnlessTheModelIsLinear() {
    for (String layers : List.of("none", "7")) {
      TinyNetwork probe = TinyNetwork.of("layers=" + layers);
      double[] w = DoubleVectors.widened(probe.weights());
      double[] v = direction(probe, 1);
      double[] gaussNewton = product(probe, w, v, false);
      assertThat(Blas.dot(v, gaussNewton)).isPositive();
      double gap =
          DoubleVectors.length(DoubleVectors.plus(product(probe, w, v, true), -1, gaussNewton));
      assertThat(gap > 1e-3).isEqualTo(layers.equals("7"));
    }
  }

  /** At zero weights the loss is at a saddle, which only the Hessian can see. */
  @Test
  void onlyTheHessianShowsNegativeCurvature() {
    TinyNetwork probe = TinyNetwork.of("layers=1 network.activation=tanh task=regress");
    double[] w = new double[probe.weights().length];
    double[] v = new double[w.length];
    v[TinyNetwork.WIDTH] = 1;
    v[TinyNetwork.WIDTH + 1] = 1;
    assertThat(Blas.dot(v, product(probe, w, v, false))).isZero();
    // Twice the summed errors, which are minus the targets 0, 1, 2, 0, 1, 2.
    assertThat(Blas.dot(v, product(probe, w, v, true))).isCloseTo(-12, within(1e-5));
  }

  private static double[] direction(TinyNetwork probe, long seed) {
    return RandomStreams.gaussians(probe.network().parameters(), new SplittableRandom(seed));
  }

  private static double[] product(TinyNetwork probe, double[] w, double[] v, boolean hessian) {
    return DoubleVectors.widened(
        new Curvature(probe.network(), DoubleVectors.rounded(w), DoubleVectors.rounded(v), hessian)
            .product(probe.batch()));
  }

  private static double slope(TinyNetwork probe, double[] w, double[] u) {
    double[][] ahead = outputs(probe, DoubleVectors.plus(w, STEP, u));
    double[][] behind = outputs(probe, DoubleVectors.plus(w, -STEP, u));
    return IntStream.range(0, ahead.length)
            .mapToDouble(row -> loss(probe, ahead[row], row) - loss(probe, behind[row], row))
            .sum()
        / (2 * STEP);
  }

  /** The loss's second difference, with the outputs taken to be linear in the weights. */
  private static double gaussNewton(TinyNetwork probe, double[] w, double[] u, double[] v) {
    double[][] at = outputs(probe, w);
    double[][] alongU = outputs(probe, DoubleVectors.plus(w, 1e-7, u));
    double[][] alongV = outputs(probe, DoubleVectors.plus(w, 1e-7, v));
    double sum = 0;
    for (int row = 0; row < at.length; row++) {
      double[] du = DoubleVectors.plus(alongU[row], -1, at[row]);
      double[] dv = DoubleVectors.plus(alongV[row], -1, at[row]);
      for (int a = -1; a <= 1; a += 2) {
        for (int b = -1; b <= 1; b += 2) {
          double[] moved =
              DoubleVectors.plus(DoubleVectors.plus(at[row], a * 1e3, du), b * 1e3, dv);
          sum += a * b * loss(probe, moved, row) / 4e-8;
        }
      }
    }
    return sum;
  }

  private static double[][] outputs(TinyNetwork probe, double[] w) {
    Matrix inputs = probe.batch().inputs();
    double[][] rows = new double[inputs.rows][];
    Arrays.setAll(rows, row -> inputs.slice(row, 1).toDoubles());
    return Reference.forward(probe.network().blocks(), w, 0, rows);
  }

  private static double loss(TinyNetwork probe, double[] outputs, int row) {
    int label = row % ToyProblems.CLASSES;
    if (probe.network().loss() == PlainLoss.SOFTMAX) {
      return Math.log(Arrays.stream(outputs).map(Math::exp).sum()) - outputs[label];
    }
    return IntStream.range(0, outputs.length)
        .mapToDouble(j -> outputs[j] - (outputs.length == 1 ? label : j == label ? 1 : 0))
        .map(miss -> miss * miss / 2)
        .sum();
  }
}
