package org.auxin.layer;

import static org.auxin.layer.WindowKernels.Chosen.KERNELS;

import org.auxin.math.Matrix;
import org.auxin.math.RowKernels;
import org.jspecify.annotations.Nullable;

/** A pass through a {@link Pooling}. It finds the maxima again whenever it needs their places. */
public final class PoolTrace extends Trace {
  private final Pooling pooling;
  private final Shape shape;
  private final Shape pooled;
  private final int channels;

  /** The usual maximum has loops of its own, which take a row at a time. */
  private final boolean halves;

  /** Where the pixels of one window start, and of those the ones that hold a channel's maximum. */
  private final int[] pixels;

  private final int[] winners;

  PoolTrace(Pooling pooling, int at) {
    super(pooling, at);
    this.pooling = pooling;
    shape = pooling.input();
    pooled = pooling.output();
    channels = shape.channels();
    halves = !pooling.average() && pooling.window().equals(Window.HALVING);
    pixels = new int[pooling.window().cells()];
    winners = new int[pixels.length];
  }

  @Override
  protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
    Matrix out = outputBuffer();
    if (halves) {
      for (int line = 0; line < rows.rows * pooled.height(); line++) {
        KERNELS.maxima(shape, rows.data, firstOf(line), out.data, line * pooled.width() * channels);
      }
    } else if (pooling.average()) {
      gather(rows, out);
    } else {
      for (int to = 0; to < out.size(); to += channels) {
        int count = findPixels(to);
        System.arraycopy(rows.data, pixels[0], out.data, to, channels);
        for (int i = 1; i < count; i++) {
          KERNELS.raise(rows.data, pixels[i], out.data, to, channels);
        }
      }
    }
    return out;
  }

  /** Writes the change of the last pass's outputs that a small change of its input would make. */
  public void gather(Matrix change, Matrix out) {
    out.fill(0);
    for (int to = 0; to < out.size(); to += channels) {
      int count = findPixels(to);
      for (int i = 0; pooling.average() && i < count; i++) {
        RowKernels.Chosen.KERNELS.addScaled(
            1f / pixels.length, change.data, pixels[i], out.data, to, channels);
      }
      for (int channel = 0; !pooling.average() && channel < channels; channel++) {
        for (int i = 0, tied = findWinners(count, channel); i < tied; i++) {
          out.data[to + channel] += change.data[winners[i]] / (float) tied;
        }
      }
    }
  }

  @Override
  protected Matrix adjoint(
      float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
    Matrix below = inputErrorBuffer();
    boolean routes = halves && !pooling.splitsTies();
    if (!routes || shape.size() > pixels.length * pooled.size()) {
      below.fill(0);
    }
    if (routes) {
      for (int line = 0; line < error.rows * pooled.height(); line++) {
        KERNELS.route(
            shape,
            input().data,
            below.data,
            firstOf(line),
            error.data,
            line * pooled.width() * channels);
      }
    } else {
      scatter(error, below);
    }
    return below;
  }

  /** The adjoint of {@link #gather}, which adds to zeros. */
  private void scatter(Matrix error, Matrix below) {
    for (int from = 0; from < error.size(); from += channels) {
      int count = findPixels(from);
      for (int i = 0; pooling.average() && i < count; i++) {
        RowKernels.Chosen.KERNELS.addScaled(
            1f / pixels.length, error.data, from, below.data, pixels[i], channels);
      }
      for (int channel = 0; !pooling.average() && channel < channels; channel++) {
        for (int i = 0, tied = findWinners(count, channel); i < tied; i++) {
          below.data[winners[i]] += error.data[from + channel] / (float) tied;
        }
      }
    }
  }

  /** Where the first of the two rows starts that a row of outputs halves, over all images. */
  private int firstOf(int line) {
    return line / pooled.height() * shape.size()
        + 2 * (line % pooled.height()) * shape.width() * channels;
  }

  /** Lists the pixels within the image of the window whose outputs start at a place. */
  private int findPixels(int output) {
    Window window = pooling.window();
    int position = output / channels % pooled.positions();
    int top = position / pooled.width() * window.strideY() - window.top();
    int left = position % pooled.width() * window.strideX() - window.left();
    int image = output / pooled.size() * shape.size();
    int count = 0;
    for (int y = Math.max(0, top); y < Math.min(shape.height(), top + window.height()); y++) {
      for (int x = Math.max(0, left); x < Math.min(shape.width(), left + window.width()); x++) {
        pixels[count++] = image + (y * shape.width() + x) * channels;
      }
    }
    return count;
  }

  private int findWinners(int count, int channel) {
    float[] in = input().data;
    int tied = 1;
    winners[0] = pixels[0] + channel;
    for (int i = 1; i < count; i++) {
      int at = pixels[i] + channel;
      if (in[at] > in[winners[0]]) {
        winners[0] = at;
        tied = 1;
      } else if (pooling.splitsTies() && in[at] == in[winners[0]]) {
        winners[tied++] = at;
      }
    }
    return tied;
  }
}
