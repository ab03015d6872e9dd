package org.auxin.layer;

import java.util.Arrays;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * Unfolds images into one row for each position, holding the window there, so that a convolution is
 * a matrix product. Columns run over the window's rows, then its columns, then channels.
 *
 * <p>It works on <i>lines</i>: the rows of the output, counted over all images. A few lines at a
 * time keep the patches in the cache. Patches last until a convolution next runs on the thread.
 */
public final class Im2Col {
  static final int CACHED_FLOATS = 32 * 1024;

  private final Convolution conv;
  private final int height;
  private final int width;
  private final PaddedImage padded;
  private @Nullable PaddedImage sums;

  public Im2Col(Convolution conv) {
    this.conv = conv;
    height = conv.output().height();
    width = conv.output().width();
    padded = new PaddedImage(conv.input(), conv.window());
  }

  /** The number of whole images to unfold at once. */
  public int imagesAtOnce() {
    return Math.max(1, CACHED_FLOATS / (height * width) / conv.fanIn());
  }

  /** The patches of whole images. */
  public Matrix of(Matrix images) {
    return of(images, 0, images.rows * height);
  }

  /** The patches of some lines. Calls must take an image's lines in order, from its first. */
  Matrix of(Matrix images, int first, int count) {
    if (conv.window().equals(Window.same(1, 1))) {
      return new Matrix(
          images.data, images.offset + first * width * conv.fanIn(), count * width, conv.fanIn());
    }
    Matrix patches = Workspace.INPUTS.matrix(count * width, conv.fanIn());
    for (int line = first; line < first + count; line++) {
      if (line % height == 0) {
        padded.copyFrom(images, line / height);
      }
      WindowKernels.Chosen.KERNELS.unfold(
          padded, line % height, patches.data, patches.start((line - first) * width));
    }
    return patches;
  }

  /** The adjoint of unfolding, with the lines in the same order. It overwrites the images. */
  void fold(Matrix patches, int first, Matrix images) {
    if (sums == null) {
      sums = new PaddedImage(conv.input(), conv.window());
    }
    for (int line = first; line < first + patches.rows / width; line++) {
      if (line % height == 0) {
        Arrays.fill(sums.values, 0);
      }
      WindowKernels.Chosen.KERNELS.fold(
          patches.data, patches.start((line - first) * width), sums, line % height);
      if (line % height == height - 1) {
        sums.copyTo(images, line / height);
      }
    }
  }
}
