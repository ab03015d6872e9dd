package org.auxin.layer;

import org.auxin.math.VectorApi;

/**
 * The loops of {@link BatchNorm}, over the values from {@code from} up to {@code end} and the
 * channels from {@code first} on. This class is the scalar form, and {@link VectorNormKernels}
 * gives the same bits sooner.
 */
class NormKernels {
  /** Chosen once for this JVM. It has a class of its own, since a subclass may be chosen. */
  static final class Chosen {
    static final NormKernels KERNELS =
        VectorApi.choose(NormKernels.class, reason -> new NormKernels());

    private Chosen() {}
  }

  /** A value for each channel. An output is {@code max(floor, unit * gain + shift)}. */
  static final class Channels {
    final int count;

    /** Zero where a ReLU follows, and else minus infinity. */
    final float floor;

    // A value's unit is (value - mean) * scale.
    final float[] mean;
    final float[] scale;
    final float[] gain;
    final float[] shift;

    // The two sums of a loop that adds up; for the errors, their means over the batch.
    final float[] sums;
    final float[] products;

    /** What an error is multiplied by on its way back. */
    final float[] slope;

    Channels(int count, float floor) {
      this.count = count;
      this.floor = floor;
      mean = new float[count];
      scale = new float[count];
      gain = new float[count];
      shift = new float[count];
      sums = new float[count];
      products = new float[count];
      slope = new float[count];
    }
  }

  /** Sums the values' distances from the mean, and their squares. */
  void moments(Channels of, float[] in, int from, int end, int first) {
    for (int c = first; c < of.count; c++) {
      float sum = 0;
      float squares = 0;
      for (int i = from + c; i < end; i += of.count) {
        float distance = in[i] - of.mean[c];
        sum += distance;
        squares += distance * distance;
      }
      of.sums[c] = sum;
      of.products[c] = squares;
    }
  }

  void normalise(Channels of, float[] in, float[] out, int from, int end, int first) {
    for (int c = first; c < of.count; c++) {
      for (int i = from + c; i < end; i += of.count) {
        float value = (in[i] - of.mean[c]) * of.scale[c] * of.gain[c] + of.shift[c];
        out[i] = Math.max(value, of.floor);
      }
    }
  }

  /** Sums the errors of the outputs above the floor, and their products with the units. */
  void sumErrors(Channels of, float[] in, float[] error, int from, int end, int first) {
    for (int c = first; c < of.count; c++) {
      float sum = 0;
      float products = 0;
      for (int i = from + c; i < end; i += of.count) {
        float unit = (in[i] - of.mean[c]) * of.scale[c];
        float passed = passed(of, unit, c, error[i]);
        sum += passed;
        products += passed * unit;
      }
      of.sums[c] = sum;
      of.products[c] = products;
    }
  }

  /** Writes the errors of the input. */
  void carry(Channels of, float[] in, float[] error, float[] below, int from, int end, int first) {
    for (int c = first; c < of.count; c++) {
      for (int i = from + c; i < end; i += of.count) {
        float unit = (in[i] - of.mean[c]) * of.scale[c];
        below[i] =
            (passed(of, unit, c, error[i]) - of.sums[c] - unit * of.products[c]) * of.slope[c];
      }
    }
  }

  /** The error if the output is above the floor, and else 0, with no branch to predict. */
  private static float passed(Channels of, float unit, int c, float error) {
    int above = Float.floatToRawIntBits(of.floor - (unit * of.gain[c] + of.shift[c]) + 0f) >> 31;
    return Float.intBitsToFloat(Float.floatToRawIntBits(error) & above);
  }
}
