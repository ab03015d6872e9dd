package org.auxin.layer;

import java.util.SplittableRandom;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;

/** Gaussian test values. */
final class RandomFloats {
  private RandomFloats() {}

  static Matrix of(int rows, int columns, SplittableRandom random) {
    return Matrix.of(RandomStreams.gaussians(rows * columns, random), rows, columns);
  }
}
