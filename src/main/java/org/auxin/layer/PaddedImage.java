package org.auxin.layer;

import org.auxin.math.Matrix;

/** Room for one image within a border of zeros, so that every position has a whole window. */
final class PaddedImage {
  final float[] values;

  /** The floats from one row to the next. */
  final int stride;

  private final int height;
  private final int imageRow;
  private final int corner;

  PaddedImage(Shape shape, int kernel) {
    height = shape.height();
    imageRow = shape.width() * shape.channels();
    stride = imageRow + (kernel - 1) * shape.channels();
    corner = kernel / 2 * (stride + shape.channels());
    values = new float[(height + kernel - 1) * stride + WindowKernels.SLACK];
  }

  void copyFrom(Matrix images, int image) {
    for (int y = 0; y < height; y++) {
      System.arraycopy(
          images.data, images.start(image) + y * imageRow, values, corner + y * stride, imageRow);
    }
  }
}
