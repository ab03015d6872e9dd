package org.auxin.layer;

import org.auxin.math.Matrix;

/**
 * Unfolds images into one row for each position, holding the square window around it, so that a
 * convolution is a matrix product. It takes a few images at a time, to keep the rows in cache.
 */
public final class Im2Col {
  private static final int CACHED_FLOATS = 32 * 1024;

  private final Shape shape;
  private final int kernel;
  private final int paddedRow;
  private final float[] padded;
  private final RowBuffer patches;

  public Im2Col(Shape shape, int kernel) {
    this.shape = shape;
    this.kernel = kernel;
    this.paddedRow = (shape.width() + kernel - 1) * shape.channels();
    this.padded = new float[(shape.height() + kernel - 1) * paddedRow];
    this.patches = new RowBuffer(kernel * kernel * shape.channels());
  }

  /** How many images to unfold at once. */
  public int imagesAtOnce() {
    return Math.max(1, CACHED_FLOATS / shape.size() / (kernel * kernel));
  }

  /** Columns run over the window's rows, then its columns, then channels. */
  public Matrix of(Matrix images) {
    Matrix out = patches.rows(images.rows * shape.positions());
    int imageRow = shape.width() * shape.channels();
    int corner = kernel / 2 * (paddedRow + shape.channels());
    for (int image = 0; image < images.rows; image++) {
      for (int y = 0; y < shape.height(); y++) {
        int from = images.start(image) + y * imageRow;
        System.arraycopy(images.data, from, padded, corner + y * paddedRow, imageRow);
      }
      for (int y = 0; y < shape.height(); y++) {
        int to = out.start(image * shape.positions() + y * shape.width());
        for (int dy = 0; dy < kernel; dy++) {
          copyRuns((y + dy) * paddedRow, out, to + dy * kernel * shape.channels());
        }
      }
    }
    return out;
  }

  /** Copies one row of the window for every position along a row of the image. */
  private void copyRuns(int from, Matrix out, int to) {
    int channels = shape.channels();
    int run = kernel * channels;
    float[] source = padded;
    float[] target = out.data;
    int stride = out.columns;
    if (kernel == 3 && channels == 1) {
      // The first layer on grey images: three values are too few to pay for a call.
      for (int x = 0; x < shape.width(); x++) {
        target[to + x * stride] = source[from + x];
        target[to + x * stride + 1] = source[from + x + 1];
        target[to + x * stride + 2] = source[from + x + 2];
      }
    } else {
      for (int x = 0; x < shape.width(); x++) {
        System.arraycopy(source, from + x * channels, target, to + x * stride, run);
      }
    }
  }
}
