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
  private final PaddedImage padded;
  private float[] patches = new float[0];

  public Im2Col(Shape shape, int kernel) {
    this.shape = shape;
    this.kernel = kernel;
    this.padded = new PaddedImage(shape, kernel);
  }

  /** The number of images to unfold at once. */
  public int imagesAtOnce() {
    return Math.max(1, CACHED_FLOATS / shape.size() / (kernel * kernel));
  }

  /** Columns run over the window's rows, then its columns, then channels. */
  public Matrix of(Matrix images) {
    int rows = images.rows * shape.positions();
    int columns = kernel * kernel * shape.channels();
    int room = Math.multiplyExact(rows, columns) + WindowKernels.SLACK;
    if (patches.length < room) {
      patches = new float[room];
    }
    Matrix out = new Matrix(patches, 0, rows, columns);
    for (int image = 0; image < images.rows; image++) {
      padded.copyFrom(images, image);
      WindowKernels.Chosen.KERNELS.unfold(
          padded.values, shape, kernel, patches, out.start(image * shape.positions()));
    }
    return out;
  }
}
