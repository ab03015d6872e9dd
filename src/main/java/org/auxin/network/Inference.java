package org.auxin.network;

import org.auxin.math.Matrix;

/** Computes a network's outputs for scaled rows. They last until the next call. */
@FunctionalInterface
public interface Inference {
  Matrix outputs(float[] weights, Matrix inputs);
}
