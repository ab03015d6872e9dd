package org.auxin.layer;

import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * The maximum or mean of 2x2 windows at stride 2; an odd last row or column is dropped. Where
 * maxima tie, the whole error goes to the first of them in reading order.
 *
 * @param splitsTies whether tied maxima get equal shares of the error instead, which is the
 *     subgradient of least norm (Boustany, definition 10)
 */
public record Pooling(Shape input, boolean average, boolean splitsTies) implements Layer {
  private static final int CORNERS = 4;

  public Pooling(Shape input, boolean average) {
    this(input, average, false);
  }

  @Override
  public Shape output() {
    return new Shape(input.height() / 2, input.width() / 2, input.channels());
  }

  @Override
  public Trace trace(int at) {
    return new Pooled(this, at);
  }

  private static final class Pooled extends Trace {
    private final Pooling pooling;
    private final Shape shape;
    private final Shape pooled;
    private final int[] corners;

    Pooled(Pooling pooling, int at) {
      super(pooling, at);
      this.pooling = pooling;
      shape = pooling.input;
      pooled = pooling.output();
      int row = shape.width() * shape.channels();
      corners = new int[] {0, shape.channels(), row, row + shape.channels()};
    }

    @Override
    protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
      Matrix out = outputBuffer();
      for (int image = 0; image < rows.rows; image++) {
        for (int y = 0; y < pooled.height(); y++) {
          int from = rows.start(image) + 2 * y * corners[2];
          int to = out.start(image) + y * pooled.width() * pooled.channels();
          if (pooling.average) {
            means(rows.data, from, out.data, to);
          } else {
            WindowKernels.Chosen.KERNELS.maxima(shape, rows.data, from, out.data, to);
          }
        }
      }
      return out;
    }

    @Override
    protected Matrix adjoint(
        float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
      Matrix below = inputErrorBuffer();
      if (shape.size() > CORNERS * pooled.size()) {
        below.fill(0);
      }
      for (int image = 0; image < error.rows; image++) {
        for (int y = 0; y < pooled.height(); y++) {
          int from = below.start(image) + 2 * y * corners[2];
          int to = error.start(image) + y * pooled.width() * pooled.channels();
          if (pooling.average || pooling.splitsTies) {
            share(below.data, from, error.data, to);
          } else {
            WindowKernels.Chosen.KERNELS.route(
                shape, input().data, below.data, from, error.data, to);
          }
        }
      }
      return below;
    }

    private void means(float[] in, int from, float[] out, int to) {
      int channels = shape.channels();
      for (int x = 0; x < pooled.width(); x++) {
        for (int channel = 0; channel < channels; channel++) {
          int at = from + 2 * x * channels + channel;
          out[to + x * channels + channel] =
              (in[at] + in[at + corners[1]] + in[at + corners[2]] + in[at + corners[3]]) / CORNERS;
        }
      }
    }

    /** Gives equal parts of a row of errors to all corners of a mean, or to the tied maxima. */
    private void share(float[] below, int from, float[] error, int to) {
      int channels = shape.channels();
      for (int x = 0; x < pooled.width(); x++) {
        for (int channel = 0; channel < channels; channel++) {
          int at = from + 2 * x * channels + channel;
          int place = to + x * channels + channel;
          int sharing = pooling.average ? (1 << CORNERS) - 1 : tied(at);
          float part = error[place] / (float) Integer.bitCount(sharing);
          for (int corner = 0; corner < CORNERS; corner++) {
            below[at + corners[corner]] = part * (float) (sharing >> corner & 1);
          }
        }
      }
    }

    /** A bit for each corner of a window that holds its maximum. */
    private int tied(int at) {
      float maximum = WindowKernels.maximum(input().data, at, corners[1], corners[2]);
      int tied = 0;
      for (int corner = 0; corner < CORNERS; corner++) {
        tied |= (input().data[at + corners[corner]] < maximum ? 0 : 1) << corner;
      }
      return tied;
    }
  }
}
