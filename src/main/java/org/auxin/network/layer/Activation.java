package org.auxin.network.layer;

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
      // Math.tanh is many times slower than Math.exp on Java 17.
      for (int i = 0; i < count; i++) {
        out[i] = (float) (1 - 2 / (Math.exp(2.0 * in[i]) + 1));
      }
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
      // The cap keeps products of outputs clear of the denormal range.
      for (int i = 0; i < count; i++) {
        out[i] = (float) (1 / (1 + Math.exp(Math.min(-in[i], 30))));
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

  /** 0 for 0, and 1 from 2^-100 up, without the branch that would stop a loop from vectorising. */
  static float isPositive(float nonNegative) {
    return Math.min(nonNegative * 0x1p100f, 1f);
  }
}
