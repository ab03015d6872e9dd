package org.auxin.layer;

import java.io.Serializable;

/**
 * The window that a convolution or a pool slides over an image. Strides are the steps down and
 * across, and the last four numbers are the rows and columns of padding on each side.
 */
public record Window(
    int height, int width, int strideY, int strideX, int top, int left, int bottom, int right)
    implements Serializable {
  /** The usual pool: 2x2 at stride 2. */
  public static final Window HALVING = unpadded(2, 2, 2, 2);

  /** A square window that keeps an image's size at stride 1. */
  public static Window same(int side, int stride) {
    return same(side, side, stride, stride);
  }

  /** An even side has its extra padding below or to the right, as in PyTorch and Keras. */
  public static Window same(int height, int width, int strideY, int strideX) {
    return new Window(
        height, width, strideY, strideX, (height - 1) / 2, (width - 1) / 2, height / 2, width / 2);
  }

  public static Window unpadded(int height, int width, int strideY, int strideX) {
    return new Window(height, width, strideY, strideX, 0, 0, 0, 0);
  }

  public Window padded(int above, int before, int below, int after) {
    return new Window(height, width, strideY, strideX, above, before, below, after);
  }

  public int cells() {
    return height * width;
  }

  /** Whether it is square, odd and centred on every pixel in turn. */
  public boolean isCentred() {
    return height % 2 == 1 && equals(same(height, 1));
  }

  /** Whether the padded image holds at least one window. */
  public boolean fits(Shape image) {
    return image.height() + top + bottom >= height && image.width() + left + right >= width;
  }

  /** One position for each whole window. Rows and columns that are left over are dropped. */
  public Shape over(Shape image, int channels) {
    return new Shape(
        (image.height() + top + bottom - height) / strideY + 1,
        (image.width() + left + right - width) / strideX + 1,
        channels);
  }
}
