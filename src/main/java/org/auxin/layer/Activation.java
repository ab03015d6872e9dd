package org.auxin.layer;

/** A function applied to every unit. At a kink its slope is taken to be 0. */
public enum Activation {
  RELU {
    @Override
    public void apply(float[] in, float[] out, int count) {
      for (int i = 0; i < count; i++) {
        out[i] = Math.max(in[i], 0f);
      }
    }

    @Override
    public void timesSlope(float[] out, float[] error, float[] result, int count) {
      for (int i = 0; i < count; i++) {
        result[i] = error[i] * isPositive(out[i]);
      }
    }
  },
  TANH {
    @Override
    public void apply(float[] in, float[] out, int count) {
      tanh(1, in, out, count);
    }

    @Override
    public void timesSlope(float[] out, float[] error, float[] result, int count) {
      for (int i = 0; i < count; i++) {
        result[i] = error[i] * (1 - out[i] * out[i]);
      }
    }
  },
  SIGMOID {
    @Override
    public void apply(float[] in, float[] out, int count) {
      tanh(0.5f, in, out, count);
      for (int i = 0; i < count; i++) {
        out[i] = 0.5f + 0.5f * out[i];
      }
    }

    @Override
    public void timesSlope(float[] out, float[] error, float[] result, int count) {
      for (int i = 0; i < count; i++) {
        result[i] = error[i] * out[i] * (1 - out[i]);
      }
    }
  },
  /** The two-sided cut-off: the identity between 0 and 1, and flat outside. */
  CUTOFF {
    @Override
    public void apply(float[] in, float[] out, int count) {
      for (int i = 0; i < count; i++) {
        out[i] = Math.min(Math.max(in[i], 0f), 1f);
      }
    }

    @Override
    public void timesSlope(float[] out, float[] error, float[] result, int count) {
      for (int i = 0; i < count; i++) {
        result[i] = error[i] * isPositive(out[i] * (1 - out[i]));
      }
    }
  };

  /** The arrays may be the same. */
  public abstract void apply(float[] in, float[] out, int count);

  /** Multiplies errors by the slope at the points that gave {@code out}. */
  public abstract void timesSlope(float[] out, float[] error, float[] result, int count);

  /**
   * {@code tanh(scale * in)} to a few units in the last place, in loops that vectorise as calls to
   * Math do not. With {@code m = exp(2x) - 1} it is {@code m / (m + 2)}. A series gives m for a
   * 32nd of the exponent, and {@code m (m + 2)} doubles the exponent.
   */
  private static void tanh(float scale, float[] in, float[] out, int count) {
    for (int i = 0; i < count; i++) {
      out[i] = Math.max(-9f, Math.min(9f, scale * in[i])) * (1f / 16);
    }
    for (int i = 0; i < count; i++) {
      float y = out[i];
      out[i] =
          y + y * y * (1f / 2 + y * (1f / 6 + y * (1f / 24 + y * (1f / 120 + y * (1f / 720)))));
    }
    for (int i = 0; i < count; i++) {
      float m = out[i] * (out[i] + 2);
      m *= m + 2;
      out[i] = m * (m + 2);
    }
    for (int i = 0; i < count; i++) {
      float m = out[i] * (out[i] + 2);
      m *= m + 2;
      out[i] = m / (m + 2);
    }
  }

  /** 0 for 0, and 1 from 2^-100 up, without the branch that would stop a loop from vectorising. */
  static float isPositive(float nonNegative) {
    return Math.min(nonNegative * 0x1p100f, 1f);
  }
}
