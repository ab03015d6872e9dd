package org.auxin.math;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The inner loops over single rows, whose runs are too short to be worth a call to BLAS. This class
 * is the scalar form, and {@link VectorRowKernels} gives the same bits sooner.
 */
public class RowKernels {
  /** Chosen once for this JVM. It has a class of its own, since a subclass may be chosen. */
  public static final class Chosen {
    public static final RowKernels KERNELS =
        VectorApi.choose(RowKernels.class, reason -> new RowKernels());

    private Chosen() {}
  }

  /**
   * The constants of one step of Adam.
   *
   * @param scale the learning rate, negated and corrected for the start at zero
   * @param penalty the multiple of a weight that is added to its gradient
   * @param keep the share of a weight that decoupled decay leaves
   */
  public record AdamStep(
      float beta1, float beta2, float scale, float epsilon, float penalty, float keep) {}

  /** Adding and subtracting this keeps the moments of a dead unit from becoming denormal. */
  static final float FLUSH = 1e-20f;

  private static final float[] AS_FLOAT =
      Matrix.of(IntStream.range(0, 256).asDoubleStream().toArray(), 1, 256).data;

  /** Turns unsigned bytes into floats. */
  void widen(byte[] bytes, int from, int count, float[] out, int to) {
    for (int i = 0; i < count; i++) {
      out[to + i] = AS_FLOAT[bytes[from + i] & 0xFF];
    }
  }

  /** As {@link #widen}, and then as {@link #centre}. */
  void widen(byte[] bytes, int from, float[] mean, float factor, float[] out, int to, int first) {
    for (int i = first; i < mean.length; i++) {
      out[to + i] = (AS_FLOAT[bytes[from + i] & 0xFF] - mean[i]) * factor;
    }
  }

  /** Writes {@code (x - mean) * factor} for a row x, from one of its columns on. */
  public void centre(
      float[] x, int from, float[] mean, float factor, float[] out, int to, int first) {
    for (int i = first; i < mean.length; i++) {
      out[to + i] = (x[from + i] - mean[i]) * factor;
    }
  }

  RowKernels() {}

  /** Writes the product of some non-zeros with a matrix. */
  void product(
      int[] columns,
      float[] values,
      int from,
      int end,
      float[] dense,
      int units,
      float[] out,
      int to) {
    Arrays.fill(out, to, to + units, 0);
    for (int at = from; at < end; at++) {
      int row = columns[at] * units;
      for (int j = 0; j < units; j++) {
        out[to + j] += values[at] * dense[row + j];
      }
    }
  }

  /** {@code y += scale * x}. */
  public void addScaled(float scale, float[] x, int from, float[] y, int to, int count) {
    for (int j = 0; j < count; j++) {
      y[to + j] += scale * x[from + j];
    }
  }

  /**
   * Steps a row of weights, from one of its units on. Its means and mean squares lie side by side.
   */
  public void adam(
      AdamStep step,
      float[] gradient,
      int from,
      float[] weights,
      float[] moments,
      int row,
      int units,
      int firstUnit) {
    int at = row * units;
    for (int j = firstUnit; j < units; j++) {
      float slope = gradient[from + j] + step.penalty * weights[at + j];
      float mean = (step.beta1 * moments[2 * at + j] + (1 - step.beta1) * slope + FLUSH) - FLUSH;
      float square =
          (step.beta2 * moments[2 * at + units + j] + (1 - step.beta2) * slope * slope + FLUSH)
              - FLUSH;
      moments[2 * at + j] = mean;
      moments[2 * at + units + j] = square;
      weights[at + j] =
          step.keep * weights[at + j]
              + step.scale * mean / ((float) Math.sqrt(square) + step.epsilon);
    }
  }
}
