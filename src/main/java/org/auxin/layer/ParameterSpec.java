package org.auxin.layer;

import org.auxin.math.Matrix;

/** One named tensor in a flat parameter vector. */
public record ParameterSpec(String name, Kind kind, int offset, int rows, int columns) {
  /** A tensor's role in training. */
  public enum Kind {
    /** A linear map, inputs by outputs. Its bias follows it, as if it were one more row. */
    WEIGHT,
    /** A bias or a gain: trained, but never decayed. */
    BIAS,
    /** Measured by {@link BatchNormCalibration}. Its gradient is zero. */
    STATISTIC
  }

  public int size() {
    return rows * columns;
  }

  public int end() {
    return offset + size();
  }

  /** This tensor's part of a vector of weights or gradients. */
  public Matrix in(float[] vector) {
    return new Matrix(vector, offset, rows, columns);
  }
}
