package org.auxin.hashing;

import java.io.Serializable;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/**
 * The inputs of the hash function: a scaled vector followed by its Gaussian kernel values {@code
 * exp(-|x - centre|^2 / (2 bandwidth^2))}. With no centres the encoder is linear.
 *
 * <p>The paper's RBF encoder has the kernel values alone. Keeping the vector too lets it start
 * exactly at PCA or ITQ.
 *
 * @param offsets subtracted from the kernel values, to centre them
 */
public record RbfKernel(Matrix centres, float bandwidth, float[] offsets) implements Serializable {
  private static final int STEPS_PER_UNIT = 64;
  private static final int LARGEST_EXPONENT = 24;

  /** exp(-t), to be interpolated: Math.exp would cost more than all the products together. */
  private static final float[] DECAY = new float[STEPS_PER_UNIT * LARGEST_EXPONENT + 2];

  static {
    for (int i = 0; i < STEPS_PER_UNIT * LARGEST_EXPONENT; i++) {
      DECAY[i] = (float) StrictMath.exp(-i / (double) STEPS_PER_UNIT);
    }
  }

  public static RbfKernel linear(int width) {
    return new RbfKernel(new Matrix(0, width), 1, new float[0]);
  }

  public boolean isLinear() {
    return centres.rows == 0;
  }

  /** The number of inputs of the hash function. */
  public int features() {
    return centres.columns + centres.rows;
  }

  public Expander expander(int capacity) {
    return new Expander(this, capacity);
  }

  /** Buffers for one thread. */
  public static final class Expander {
    private final RbfKernel kernel;
    private final Matrix dots;
    private final Matrix features;
    private final float[] centreNorms;

    private Expander(RbfKernel kernel, int capacity) {
      this.kernel = kernel;
      dots = new Matrix(capacity, kernel.centres.rows);
      features = new Matrix(kernel.isLinear() ? 0 : capacity, kernel.features());
      centreNorms = new float[kernel.centres.rows];
      for (int i = 0; i < centreNorms.length; i++) {
        centreNorms[i] = (float) kernel.centres.squaredNorm(i);
      }
    }

    /** The features of scaled rows, valid until the next call. */
    public Matrix expand(Matrix x) {
      if (kernel.isLinear()) {
        return x;
      }
      Blas.timesTransposed(-2, x, kernel.centres, 0, dots.top(x.rows));
      float steps = STEPS_PER_UNIT / (2 * kernel.bandwidth * kernel.bandwidth);
      for (int row = 0; row < x.rows; row++) {
        System.arraycopy(x.data, x.start(row), features.data, features.start(row), x.columns);
        float norm = (float) x.squaredNorm(row);
        int from = dots.start(row);
        int to = features.start(row) + x.columns;
        for (int i = 0; i < centreNorms.length; i++) {
          float t = Math.abs(norm + centreNorms[i] + dots.data[from + i]) * steps;
          int whole = Math.min((int) t, DECAY.length - 2);
          float value = DECAY[whole] + (t - (float) whole) * (DECAY[whole + 1] - DECAY[whole]);
          features.data[to + i] = value - kernel.offsets[i];
        }
      }
      return features.top(x.rows);
    }
  }
}
