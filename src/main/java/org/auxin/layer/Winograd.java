package org.auxin.layer;

import static org.auxin.layer.WinogradKernels.Chosen.KERNELS;

import java.util.Arrays;
import org.auxin.layer.WinogradKernels.Sweep;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * A 3x3 convolution by Winograd's F(4x4, 3x3), after Lavin and Gray (2016). A tile of 4x4 outputs
 * is {@code A' [(G g G') . (B' d B)] A}, for the 6x6 pixels d around it and the kernel g. That is
 * 36 products for each pair of channels in place of 144. Each of the 36 <i>points</i> has a
 * <i>plane</i> of tiles by channels, so that the sums over channels are 36 matrix products.
 *
 * <p>It works on <i>bands</i>: the rows of tiles, counted over all images. Its rounding errors are
 * about ten times those of the plain sums.
 */
final class Winograd implements ConvolutionAlgorithm {
  private static final Window WINDOW = Window.same(3, 1);
  private static final int SIDE = 4;
  private static final int SPAN = 6;
  private static final int POINTS = SPAN * SPAN;

  /** This point adds to all outputs of a tile with a factor of 1, and so carries the bias. */
  private static final int CENTRE = SPAN + 1;

  /** The floats of the planes of inputs and outputs together. */
  private static final int CACHED_FLOATS = 48 * 1024;

  /** Kernels of more values are copied by BLAS for each product, which needs many tiles to pay. */
  private static final int LARGE_KERNEL = 32 * 1024;

  private static final int MIN_TILES = 16;
  private static final int MIN_TILES_IF_LARGE = 128;

  /** The points of a kernel from its nine cells: the Kronecker product of G with itself. */
  private static final Matrix KERNEL_TRANSFORM = kernelTransform();

  private final Shape input;
  private final int filters;
  private final int across;
  private final int down;
  private final int bandsAtOnce;
  private final PaddedImage padded;
  private final Planes inputs;
  private final Planes outputs;

  /** Four rows of outputs, for a band that the image does not fill. */
  private final float[] edge;

  private final Biases biases = new Biases();
  private @Nullable Winograd adjoint;

  Winograd(Shape input, int filters) {
    this.input = input;
    this.filters = filters;
    across = tiles(input.width());
    down = tiles(input.height());
    int least = input.channels() * filters > LARGE_KERNEL ? MIN_TILES_IF_LARGE : MIN_TILES;
    int tiles = Math.max(least, CACHED_FLOATS / POINTS / (input.channels() + filters));
    bandsAtOnce = Math.max(1, tiles / across);
    padded =
        new PaddedImage(
            input,
            WINDOW.padded(
                1, 1, 1 + SIDE * down - input.height(), 1 + SIDE * across - input.width()));
    int row = input.width() * filters;
    inputs = new Planes(Workspace.INPUTS, input.channels(), padded.stride, padded.stride);
    outputs = new Planes(Workspace.OUTPUTS, filters, SIDE * across * filters, row);
    edge = new float[SIDE * row];
  }

  /** Whether the channels fill whole vectors, and the image at least half of its tiles. */
  static boolean suits(Convolution conv) {
    Shape input = conv.input();
    return conv.window().equals(WINDOW)
        && input.channels() % WindowKernels.MAX_LANES == 0
        && conv.filters() % WindowKernels.MAX_LANES == 0
        && 2 * input.positions() >= SIDE * SIDE * tiles(input.height()) * tiles(input.width());
  }

  @Override
  public void forward(Matrix kernel, @Nullable Matrix bias, Matrix images, Matrix out) {
    Matrix points = Workspace.KERNEL.matrix(POINTS, input.channels() * filters);
    Blas.times(1, KERNEL_TRANSFORM, byCell(kernel), 0, points);
    for (int first = 0; first < images.rows * down; first += bandsAtOnce) {
      int count = Math.min(bandsAtOnce, images.rows * down - first);
      transformInputs(images, first, count);
      for (int point = 0; point < POINTS; point++) {
        ProductKernels.Chosen.KERNELS.times(
            inputs.plane(point, count),
            kernelAt(points, point),
            point == CENTRE ? bias : null,
            outputs.plane(point, count));
      }
      for (int band = 0; band < count; band++) {
        writeOutputs(band, first + band, out);
      }
    }
  }

  @Override
  public void toWeights(Matrix images, Matrix error, Matrix kernel, Matrix bias) {
    Matrix points = Workspace.KERNEL.matrix(POINTS, input.channels() * filters);
    points.fill(0);
    bias.fill(0);
    // Columns of the strip beyond the image must add nothing.
    Arrays.fill(outputs.strip, 0);
    for (int first = 0; first < images.rows * down; first += bandsAtOnce) {
      int count = Math.min(bandsAtOnce, images.rows * down - first);
      transformInputs(images, first, count);
      for (int band = 0; band < count; band++) {
        transformErrors(error, first + band, band);
      }
      for (int point = 0; point < POINTS; point++) {
        ProductKernels.Chosen.KERNELS.addTransposedTimes(
            inputs.plane(point, count), outputs.plane(point, count), kernelAt(points, point));
      }
      biases.sum(outputs.plane(CENTRE, count), 1, bias);
    }
    Blas.transposedTimes(1, KERNEL_TRANSFORM, points, 0, byCell(kernel));
  }

  /** The adjoint is a convolution too, with the kernel turned half a circle and transposed. */
  @Override
  public void toInput(Matrix kernel, Matrix error, Matrix below) {
    int channels = input.channels();
    if (adjoint == null) {
      adjoint = new Winograd(input.withChannels(filters), channels);
    }
    Matrix flipped = Workspace.FLIPPED.matrix(WINDOW.cells() * filters, channels);
    for (int cell = 0; cell < WINDOW.cells(); cell++) {
      kernel
          .slice(cell * channels, channels)
          .transposeInto(flipped.slice((WINDOW.cells() - 1 - cell) * filters, filters));
    }
    adjoint.forward(flipped, null, error, below);
  }

  private void transformInputs(Matrix images, int first, int count) {
    float[] planes = inputs.values();
    for (int band = first; band < first + count; band++) {
      if (band % down == 0) {
        padded.copyFrom(images, band / down);
      }
      KERNELS.inputs(
          inputs.vertical, padded.values, padded.start(SIDE * (band % down)), inputs.strip, 0);
      for (int row = 0; row < SPAN; row++) {
        KERNELS.inputs(
            inputs.horizontal,
            inputs.strip,
            row * inputs.stripRow,
            planes,
            inputs.start(row, band - first));
      }
    }
  }

  private void writeOutputs(int place, int band, Matrix out) {
    float[] planes = outputs.values();
    for (int row = 0; row < SPAN; row++) {
      KERNELS.outputs(
          outputs.horizontalBack,
          planes,
          outputs.start(row, place),
          outputs.strip,
          row * outputs.stripRow);
    }
    if (floatsIn(band) == edge.length) {
      KERNELS.outputs(outputs.verticalBack, outputs.strip, 0, out.data, start(out, band));
    } else {
      KERNELS.outputs(outputs.verticalBack, outputs.strip, 0, edge, 0);
      System.arraycopy(edge, 0, out.data, start(out, band), floatsIn(band));
    }
  }

  private void transformErrors(Matrix error, int band, int place) {
    if (floatsIn(band) == edge.length) {
      KERNELS.errors(outputs.vertical, error.data, start(error, band), outputs.strip, 0);
    } else {
      System.arraycopy(error.data, start(error, band), edge, 0, floatsIn(band));
      Arrays.fill(edge, floatsIn(band), edge.length, 0);
      KERNELS.errors(outputs.vertical, edge, 0, outputs.strip, 0);
    }
    float[] planes = outputs.values();
    for (int row = 0; row < SPAN; row++) {
      KERNELS.errors(
          outputs.horizontal,
          outputs.strip,
          row * outputs.stripRow,
          planes,
          outputs.start(row, place));
    }
  }

  /** Where a band starts among the outputs or their errors. */
  private int start(Matrix images, int band) {
    return images.start(band / down) + band % down * edge.length;
  }

  private int floatsIn(int band) {
    return Math.min(SIDE, input.height() - SIDE * (band % down)) * input.width() * filters;
  }

  private Matrix kernelAt(Matrix points, int point) {
    return new Matrix(points.data, points.start(point), input.channels(), filters);
  }

  private static Matrix byCell(Matrix kernel) {
    return new Matrix(kernel.data, kernel.offset, WINDOW.cells(), kernel.size() / WINDOW.cells());
  }

  private static int tiles(int pixels) {
    return (pixels + SIDE - 1) / SIDE;
  }

  private static Matrix kernelTransform() {
    double[][] g = {{6, 0, 0}, {-4, -4, -4}, {-4, 4, -4}, {1, 2, 4}, {1, -2, 4}, {0, 0, 24}};
    Matrix both = new Matrix(POINTS, WINDOW.cells());
    for (int point = 0; point < POINTS; point++) {
      for (int cell = 0; cell < both.columns; cell++) {
        both.set(
            point,
            cell,
            (float) (g[point / SPAN][cell / 3] * g[point % SPAN][cell % 3] / (24 * 24)));
      }
    }
    return both;
  }

  /** The planes of one side, and the strip of six rows that lies between the two transforms. */
  private final class Planes {
    final int stripRow;
    final float[] strip;

    /** From an image's rows to the strip, and from a row of the strip to six planes. */
    final Sweep vertical;

    final Sweep horizontal;
    final Sweep verticalBack;
    final Sweep horizontalBack;
    private final Workspace room;
    private final int channels;
    private final int step;

    Planes(Workspace room, int channels, int stripRow, int imageRow) {
      this.room = room;
      this.channels = channels;
      // A cache line more keeps rows and planes from falling on the same sets of the cache.
      this.stripRow = stripRow + WindowKernels.MAX_LANES;
      step = bandsAtOnce * across * channels + WindowKernels.MAX_LANES;
      strip = new float[SPAN * this.stripRow];
      vertical = new Sweep(1, imageRow, imageRow, 0, this.stripRow, 0);
      horizontal = new Sweep(across, channels, channels, SIDE * channels, step, channels);
      verticalBack = vertical.reversed();
      horizontalBack = horizontal.reversed();
    }

    float[] values() {
      return room.floats(POINTS * step);
    }

    /** Where a band starts in the first plane of a row of points. */
    int start(int row, int band) {
      return row * SPAN * step + band * across * channels;
    }

    Matrix plane(int point, int bands) {
      return new Matrix(values(), point * step, bands * across, channels);
    }
  }
}
