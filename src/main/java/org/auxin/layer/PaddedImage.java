package org.auxin.layer;

import org.auxin.math.Matrix;

/** Room for one image within a border of zeros, so that every position has a whole window. */
final class PaddedImage {
  final float[] values;

  /** The floats from one row to the next. */
  final int stride;

  final Window window;
  final int channels;

  /** The windows in one row. */
  final int across;

  private final int height;
  private final int imageRow;
  private final int corner;

  PaddedImage(Shape shape, Window window) {
    this.window = window;
    channels = shape.channels();
    across = window.over(shape, channels).width();
    height = shape.height();
    imageRow = shape.width() * channels;
    stride = imageRow + (window.left() + window.right()) * channels;
    corner = window.top() * stride + window.left() * channels;
    values = new float[(height + window.top() + window.bottom()) * stride + WindowKernels.SLACK];
  }

  /** Where the first window of a row of windows starts. */
  int start(int row) {
    return row * window.strideY() * stride;
  }

  void copyFrom(Matrix images, int image) {
    for (int y = 0; y < height; y++) {
      System.arraycopy(
          images.data, images.start(image) + y * imageRow, values, corner + y * stride, imageRow);
    }
  }

  /** Copies the image out, without its border. */
  void copyTo(Matrix images, int image) {
    for (int y = 0; y < height; y++) {
      System.arraycopy(
          values, corner + y * stride, images.data, images.start(image) + y * imageRow, imageRow);
    }
  }
}
