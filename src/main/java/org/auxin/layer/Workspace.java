package org.auxin.layer;

import org.auxin.math.Matrix;

/**
 * Arrays that a convolution needs only while it runs. All layers on a thread share them, so that
 * they stay in the cache and a deep network holds them once.
 */
@SuppressWarnings("EnumOrdinal")
enum Workspace {
  INPUTS,
  OUTPUTS,
  KERNEL,
  FLIPPED;

  private static final ThreadLocal<float[][]> ARRAYS =
      ThreadLocal.withInitial(() -> new float[values().length][0]);

  /** At least so many floats, holding whatever they held before. */
  float[] floats(int count) {
    float[][] arrays = ARRAYS.get();
    if (arrays[ordinal()].length < count) {
      arrays[ordinal()] = new float[count];
    }
    return arrays[ordinal()];
  }

  /** A matrix with {@link WindowKernels#SLACK} after it. */
  Matrix matrix(int rows, int columns) {
    return new Matrix(
        floats(Math.multiplyExact(rows, columns) + WindowKernels.SLACK), 0, rows, columns);
  }
}
