package org.auxin.network.rule.local;

import java.util.Arrays;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/**
 * The mean square of the correlations between different channels over a batch. Like every loss it
 * counts once for each row.
 */
final class Decorrelation {
  /** Added to each variance, so that a dead channel has a finite gradient. */
  static final float FLOOR = 1e-3f;

  private final int channels;
  private final Matrix products;
  private final RowBuffer centred;
  private final float[] means;
  private final float[] scales;

  Decorrelation(int channels) {
    this.channels = channels;
    products = new Matrix(channels, channels);
    centred = new RowBuffer(channels);
    means = new float[channels];
    scales = new float[channels];
  }

  /**
   * With covariances S and {@code s_i = 1 / (S_ii + floor)}, the sum of squared correlations has
   * the derivative {@code 2 S_ij s_i s_j} by S_ij, and {@code -2 s_i} times row i's squared
   * correlations by S_ii. The gradient is the centred rows times twice that matrix.
   */
  void addGradient(float weight, Matrix a, Matrix gradient) {
    if (weight == 0 || channels < 2 || a.rows < 2) {
      return;
    }
    Matrix x = centre(a);
    Blas.transposedTimes(1f / (float) a.rows, x, x, 0, products);
    for (int i = 0; i < channels; i++) {
      scales[i] = 1 / (products.get(i, i) + FLOOR);
      products.set(i, i, 0);
    }
    float[] entries = products.data;
    for (int i = 0; i < channels; i++) {
      float squares = 0;
      for (int j = 0, at = i * channels; j < channels; j++) {
        float scaled = entries[at + j] * scales[i] * scales[j];
        squares += scaled * entries[at + j];
        entries[at + j] = scaled;
      }
      products.set(i, i, -scales[i] * squares);
    }
    Blas.times(4 * weight / ((float) channels * (float) (channels - 1)), x, products, 1, gradient);
  }

  private Matrix centre(Matrix a) {
    Arrays.fill(means, 0);
    for (int row = 0; row < a.rows; row++) {
      Blas.axpy(channels, 1f / (float) a.rows, a.data, a.start(row), means, 0);
    }
    Matrix x = centred.rows(a.rows);
    x.copyFrom(a);
    for (int row = 0; row < a.rows; row++) {
      Blas.axpy(channels, -1, means, 0, x.data, x.start(row));
    }
    return x;
  }
}
