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

  VectorWindowKernels() {
    if (LANES < 8 || LANES > MAX_LANES) {
      throw new UnsupportedOperationException("the processor's vectors have " + LANES + " floats");
    }
  }

  /**
   * One flat loop takes all vectors of all runs, since a window's own runs are too short to repay
   * setting up a loop. A run's last vector may spill over, and the next run then overwrites that.
   */
  @Override
  void unfold(PaddedImage image, int row, float[] out, int to) {
    float[] padded = image.values;
    int run = image.window.width() * image.channels;
    int rows = image.window.height();
    int stride = image.stride;
    int back = rows * stride - image.window.strideX() * image.channels;
    int from = image.start(row);
    for (int at = to, end = to + image.across * rows * run, i = 0, dy = 0; at < end; ) {
      FloatVector.fromArray(WIDE, padded, from + i).intoArray(out, at + i);
      i += LANES;
      if (i >= run) {
        i = 0;
        at += run;
        from += stride;
        if (++dy == rows) {
          dy = 0;
          from -= back;
        }
      }
    }
  }

  /** Runs may overlap, so each is finished before the next, as in the scalar form. */
  @Override
  void addRuns(
      float[] in, int from, int fromStep, float[] out, int to, int toStep, int runs, int length) {
    if (length < LANES) {
      super.addRuns(in, from, fromStep, out, to, toStep, runs, length);
      return;
    }
    for (int left = runs, i = 0, source = from, at = to; left > 0; ) {
      FloatVector.fromArray(WIDE, out, at + i)
          .add(FloatVector.fromArray(WIDE, in, source + i))
          .intoArray(out, at + i);
      i += LANES;
      if (i > length - LANES) {
        for (; i < length; i++) {
          out[at + i] += in[source + i];
        }
        i = 0;
        left--;
        source += fromStep;
        at += toStep;
      }
    }
  }

  @Override
  void raise(float[] in, int from, float[] out, int to, int length) {
    int i = 0;
    for (; i <= length - LANES; i += LANES) {
      FloatVector.fromArray(WIDE, out, to + i)
          .max(FloatVector.fromArray(WIDE, in, from + i))
          .intoArray(out, to + i);
    }
    super.raise(in, from + i, out, to + i, length - i);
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
