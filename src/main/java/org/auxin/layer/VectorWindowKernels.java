package org.auxin.layer;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorSpecies;

/**
 * {@link WindowKernels} on the Vector API, for processors with vectors of 256 bits or more. In
 * pooling, the last vector of a run of channels ends with the run, and may overlap the one before.
 */
final class VectorWindowKernels extends WindowKernels {
  private static final VectorSpecies<Float> WIDE = FloatVector.SPECIES_PREFERRED;
  private static final int LANES = WIDE.length();

  private static final int COMMON_KERNEL = 3;

  VectorWindowKernels() {
    if (LANES < 8 || LANES > MAX_LANES) {
      throw new UnsupportedOperationException("the processor's vectors have " + LANES + " floats");
    }
  }

  /**
   * The inner loop runs along a row of the image, since a window's own runs are too short to repay
   * setting up a loop. A run shorter than a vector spills over, and the next run then overwrites
   * that.
   */
  @Override
  void unfold(float[] padded, Shape shape, int kernel, float[] out, int to) {
    if (kernel != COMMON_KERNEL) {
      super.unfold(padded, shape, kernel, out, to);
      return;
    }
    int channels = shape.channels();
    int run = kernel * channels;
    int row = (shape.width() + kernel - 1) * channels;
    for (int y = 0; y < shape.height(); y++) {
      for (int first = 0; first < run; first += LANES) {
        int skipped = Math.max(0, Math.min(first, run - LANES));
        int from = y * row + skipped;
        int at = to + y * shape.width() * kernel * run + skipped;
        for (int x = shape.width(); x > 0; x--, from += channels, at += kernel * run) {
          FloatVector.fromArray(WIDE, padded, from).intoArray(out, at);
          FloatVector.fromArray(WIDE, padded, from + row).intoArray(out, at + run);
          FloatVector.fromArray(WIDE, padded, from + 2 * row).intoArray(out, at + 2 * run);
        }
      }
    }
  }

  /** Two vectors go together. Where the run has only one left, both are that one. */
  @Override
  void addTerms(
      float[] factors,
      int[] offsets,
      int first,
      int end,
      float[] source,
      int shift,
      float[] out,
      int to,
      int length) {
    for (int i = 0; i < length; i += 2 * LANES) {
      int apart = Math.min(LANES, length - LANES - i);
      FloatVector low = FloatVector.fromArray(WIDE, out, to + i);
      FloatVector high = FloatVector.fromArray(WIDE, out, to + i + apart);
      for (int term = first; term < end; term++) {
        int from = offsets[term] + shift + i;
        FloatVector factor = FloatVector.broadcast(WIDE, factors[term]);
        low = low.add(factor.mul(FloatVector.fromArray(WIDE, source, from)));
        high = high.add(factor.mul(FloatVector.fromArray(WIDE, source, from + apart)));
      }
      low.intoArray(out, to + i);
      high.intoArray(out, to + i + apart);
    }
  }

  @Override
  void maxima(Shape shape, float[] in, int from, float[] out, int to) {
    int channels = shape.channels();
    if (channels < LANES) {
      super.maxima(shape, in, from, out, to);
      return;
    }
    int row = shape.width() * channels;
    for (int first = 0; first < channels; first += LANES) {
      int channel = Math.min(first, channels - LANES);
      for (int x = 0; x < shape.width() / 2; x++) {
        int at = from + 2 * x * channels + channel;
        FloatVector.fromArray(WIDE, in, at)
            .max(FloatVector.fromArray(WIDE, in, at + channels))
            .max(
                FloatVector.fromArray(WIDE, in, at + row)
                    .max(FloatVector.fromArray(WIDE, in, at + row + channels)))
            .intoArray(out, to + x * channels + channel);
      }
    }
  }

  @Override
  void route(Shape shape, float[] in, float[] below, int from, float[] error, int to) {
    int channels = shape.channels();
    if (channels < LANES) {
      super.route(shape, in, below, from, error, to);
      return;
    }
    int row = shape.width() * channels;
    FloatVector zero = FloatVector.zero(WIDE);
    for (int first = 0; first < channels; first += LANES) {
      int channel = Math.min(first, channels - LANES);
      for (int x = 0; x < shape.width() / 2; x++) {
        int at = from + 2 * x * channels + channel;
        FloatVector topLeft = FloatVector.fromArray(WIDE, in, at);
        FloatVector topRight = FloatVector.fromArray(WIDE, in, at + channels);
        FloatVector bottomLeft = FloatVector.fromArray(WIDE, in, at + row);
        FloatVector bottomRight = FloatVector.fromArray(WIDE, in, at + row + channels);
        FloatVector whole = FloatVector.fromArray(WIDE, error, to + x * channels + channel);
        VectorMask<Float> later = topLeft.max(topRight).lt(bottomLeft.max(bottomRight));
        FloatVector top = whole.blend(zero, later);
        FloatVector bottom = zero.blend(whole, later);
        later = topLeft.lt(topRight);
        top.blend(zero, later).intoArray(below, at);
        zero.blend(top, later).intoArray(below, at + channels);
        later = bottomLeft.lt(bottomRight);
        bottom.blend(zero, later).intoArray(below, at + row);
        zero.blend(bottom, later).intoArray(below, at + row + channels);
      }
    }
  }
}
