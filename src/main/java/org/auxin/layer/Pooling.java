package org.auxin.layer;

import java.util.Arrays;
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

  /** Each corner of the windows is copied to an array of its own, so that the loops vectorise. */
  private static final class Pooled extends Trace {
    private final boolean average;
    private final boolean splitsTies;
    private final int channels;
    private final int[] cornerOffsets;

    /** For each output value, the place of its window's first corner in the input. */
    private final int[] windows;

    private final float[][] corners;
    private final float[] pooled;
    private final float[] winner;
    private final RowBuffer winners;

    Pooled(Pooling pooling, int at) {
      super(pooling, at);
      Shape out = pooling.output();
      average = pooling.average;
      splitsTies = pooling.splitsTies;
      channels = out.channels();
      int row = pooling.input.width() * channels;
      cornerOffsets = new int[] {0, channels, row, row + channels};
      windows = new int[out.size()];
      for (int i = 0; i < windows.length; i++) {
        int position = i / channels;
        windows[i] =
            2 * (position / out.width() * row + position % out.width() * channels) + i % channels;
      }
      corners = new float[CORNERS][out.size()];
      pooled = new float[out.size()];
      winner = new float[out.size()];
      winners = new RowBuffer(out.size());
    }

    @Override
    protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
      Matrix out = outputBuffer();
      Matrix chosen = winners.rows(average ? 0 : rows.rows);
      for (int image = 0; image < rows.rows; image++) {
        for (int corner = 0; corner < CORNERS; corner++) {
          gather(rows.data, rows.start(image) + cornerOffsets[corner], corners[corner]);
        }
        if (average) {
          mean(corners[0], corners[1], corners[2], corners[3], pooled);
        } else {
          maximum();
          System.arraycopy(winner, 0, chosen.data, chosen.start(image), winner.length);
        }
        System.arraycopy(pooled, 0, out.data, out.start(image), pooled.length);
      }
      return out;
    }

    @Override
    protected Matrix adjoint(
        float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
      Matrix below = inputErrorBuffer();
      for (int image = 0; image < error.rows; image++) {
        Arrays.fill(below.data, below.start(image), below.start(image + 1), 0);
        if (average) {
          share(error.data, error.start(image), below.data, below.start(image));
        } else if (splitsTies) {
          split(error.data, error.start(image), below.data, below.start(image));
        } else {
          route(error.data, error.start(image), below.data, below.start(image));
        }
      }
      return below;
    }

    private void gather(float[] images, int from, float[] corner) {
      for (int i = 0; i < corner.length; i += channels) {
        System.arraycopy(images, from + windows[i], corner, i, channels);
      }
    }

    /**
     * The winner's number is the count of corners before it, all of which fall short. If ties are
     * split, it has a bit for each corner that reaches the maximum.
     */
    private void maximum() {
      larger(corners[0], corners[1], pooled);
      larger(corners[2], corners[3], winner);
      larger(pooled, winner, pooled);
      Arrays.fill(winner, 0);
      if (splitsTies) {
        for (int corner = CORNERS - 1; corner >= 0; corner--) {
          appendBit(corners[corner], pooled, winner);
        }
        return;
      }
      for (int corner = CORNERS - 2; corner >= 0; corner--) {
        countIfShort(corners[corner], pooled, winner);
      }
    }

    private void route(float[] error, int from, float[] below, int to) {
      float[] chosen = winners.rows(0).data;
      for (int i = 0; i < windows.length; i++) {
        below[to + windows[i] + cornerOffsets[(int) chosen[from + i]]] = error[from + i];
      }
    }

    private void split(float[] error, int from, float[] below, int to) {
      float[] chosen = winners.rows(0).data;
      for (int i = 0; i < windows.length; i++) {
        int tied = (int) chosen[from + i];
        float part = error[from + i] / (float) Integer.bitCount(tied);
        for (; tied != 0; tied &= tied - 1) {
          below[to + windows[i] + cornerOffsets[Integer.numberOfTrailingZeros(tied)]] = part;
        }
      }
    }

    private void share(float[] error, int from, float[] below, int to) {
      for (int offset : cornerOffsets) {
        for (int i = 0; i < windows.length; i++) {
          below[to + windows[i] + offset] = error[from + i] / CORNERS;
        }
      }
    }

    private static void larger(float[] a, float[] b, float[] out) {
      for (int i = 0; i < out.length; i++) {
        out[i] = Math.max(a[i], b[i]);
      }
    }

    private static void countIfShort(float[] corner, float[] maximum, float[] count) {
      for (int i = 0; i < count.length; i++) {
        count[i] = Activation.isPositive(maximum[i] - corner[i]) * (count[i] + 1);
      }
    }

    private static void appendBit(float[] corner, float[] maximum, float[] bits) {
      for (int i = 0; i < bits.length; i++) {
        bits[i] = 2 * bits[i] + 1 - Activation.isPositive(maximum[i] - corner[i]);
      }
    }

    private static void mean(float[] a, float[] b, float[] c, float[] d, float[] out) {
      for (int i = 0; i < out.length; i++) {
        out[i] = (a[i] + b[i] + c[i] + d[i]) / CORNERS;
      }
    }
  }
}
