package org.auxin.layer;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * {@link ProductKernels} for processors with vectors of 256 bits; with AVX-512, OpenBLAS has such
 * kernels of its own. A tile of four rows by two vectors is summed in registers. The last tile of a
 * column ends with the matrix, and may overlap the one before.
 *
 * <p>The sums are spelt out, since an array of vectors would not stay in registers. Their loops
 * have steps that are not constants, which keeps the compiler from splitting each into three.
 */
final class VectorProductKernels extends ProductKernels {
  private static final VectorSpecies<Float> WIDE = FloatVector.SPECIES_256;
  private static final int LANES = 8;
  private static final int ROWS = 4;
  private static final int COLUMNS = 2 * LANES;

  /** Larger kernels fall out of the cache, and repay being copied. */
  private static final int MAX_KERNEL = 32 * 1024;

  private static final Matrix ZEROS = new Matrix(1, MAX_KERNEL);

  VectorProductKernels() {
    HotSpotDiagnosticMXBean options =
        ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
    if (FloatVector.SPECIES_PREFERRED.length() != LANES
        || !options.getVMOption("UseFMA").getValue().equals("true")) {
      throw new UnsupportedOperationException("the processor's vectors are not those of AVX2");
    }
  }

  @Override
  void times(Matrix a, Matrix b, @Nullable Matrix bias, Matrix out) {
    if (!suits(out, b)) {
      super.times(a, b, bias, out);
      return;
    }
    for (int column = 0; column < out.columns; column += COLUMNS) {
      times(a, b, bias == null ? ZEROS : bias, out, column);
    }
  }

  @Override
  void addTransposedTimes(Matrix a, Matrix b, Matrix out) {
    if (!suits(out, out) || a.rows == 0) {
      super.addTransposedTimes(a, b, out);
      return;
    }
    for (int column = 0; column < out.columns; column += COLUMNS) {
      addTransposedTimes(a, b, out, column);
    }
  }

  private static boolean suits(Matrix out, Matrix kernel) {
    return out.rows >= ROWS && out.columns % COLUMNS == 0 && kernel.size() <= MAX_KERNEL;
  }

  private static void times(Matrix a, Matrix b, Matrix bias, Matrix out, int column) {
    float[] left = a.data;
    float[] right = b.data;
    int depth = a.columns;
    int width = b.columns;
    int end = b.start(depth);
    for (int row = 0; row < out.rows; row += ROWS) {
      int first = Math.min(row, out.rows - ROWS);
      FloatVector low0 = FloatVector.fromArray(WIDE, bias.data, bias.offset + column);
      FloatVector high0 = FloatVector.fromArray(WIDE, bias.data, bias.offset + column + LANES);
      FloatVector low1 = low0;
      FloatVector high1 = high0;
      FloatVector low2 = low0;
      FloatVector high2 = high0;
      FloatVector low3 = low0;
      FloatVector high3 = high0;

      int at = a.start(first);
      int from = b.offset + column;
      do {
        FloatVector low = FloatVector.fromArray(WIDE, right, from);
        FloatVector high = FloatVector.fromArray(WIDE, right, from + LANES);
        FloatVector x = FloatVector.broadcast(WIDE, left[at]);
        low0 = x.fma(low, low0);
        high0 = x.fma(high, high0);
        x = FloatVector.broadcast(WIDE, left[at + depth]);
        low1 = x.fma(low, low1);
        high1 = x.fma(high, high1);
        x = FloatVector.broadcast(WIDE, left[at + 2 * depth]);
        low2 = x.fma(low, low2);
        high2 = x.fma(high, high2);
        x = FloatVector.broadcast(WIDE, left[at + 3 * depth]);
        low3 = x.fma(low, low3);
        high3 = x.fma(high, high3);
        at++;
        from += width;
      } while (from < end);
      int to = out.start(first) + column;
      low0.intoArray(out.data, to);
      high0.intoArray(out.data, to + LANES);
      low1.intoArray(out.data, to + width);
      high1.intoArray(out.data, to + width + LANES);
      low2.intoArray(out.data, to + 2 * width);
      high2.intoArray(out.data, to + 2 * width + LANES);
      low3.intoArray(out.data, to + 3 * width);
      high3.intoArray(out.data, to + 3 * width + LANES);
    }
  }

  /** Rows that an overlapping tile shares with the one before are stored as they were found. */
  private static void addTransposedTimes(Matrix a, Matrix b, Matrix out, int column) {
    float[] left = a.data;
    float[] right = b.data;
    float[] sums = out.data;
    int step = a.columns;
    int width = b.columns;
    int end = b.start(b.rows);
    for (int row = 0; row < out.rows; row += ROWS) {
      int first = Math.min(row, out.rows - ROWS);
      int to = out.start(first) + column;
      FloatVector low0 = FloatVector.fromArray(WIDE, sums, to);
      FloatVector high0 = FloatVector.fromArray(WIDE, sums, to + LANES);
      FloatVector low1 = FloatVector.fromArray(WIDE, sums, to + width);
      FloatVector high1 = FloatVector.fromArray(WIDE, sums, to + width + LANES);
      FloatVector low2 = FloatVector.fromArray(WIDE, sums, to + 2 * width);
      FloatVector high2 = FloatVector.fromArray(WIDE, sums, to + 2 * width + LANES);
      FloatVector low3 = FloatVector.fromArray(WIDE, sums, to + 3 * width);
      FloatVector high3 = FloatVector.fromArray(WIDE, sums, to + 3 * width + LANES);

      int at = a.offset + first;
      int from = b.offset + column;
      do {
        FloatVector low = FloatVector.fromArray(WIDE, right, from);
        FloatVector high = FloatVector.fromArray(WIDE, right, from + LANES);
        FloatVector x = FloatVector.broadcast(WIDE, left[at]);
        low0 = x.fma(low, low0);
        high0 = x.fma(high, high0);
        x = FloatVector.broadcast(WIDE, left[at + 3]);
        low3 = x.fma(low, low3);
        high3 = x.fma(high, high3);
        x = FloatVector.broadcast(WIDE, left[at + 1]);
        low1 = x.fma(low, low1);
        high1 = x.fma(high, high1);
        x = FloatVector.broadcast(WIDE, left[at + 2]);
        low2 = x.fma(low, low2);
        high2 = x.fma(high, high2);
        at += step;
        from += width;
      } while (from < end);
      if (first >= row) {
        low0.intoArray(sums, to);
        high0.intoArray(sums, to + LANES);
      }
      if (first + 1 >= row) {
        low1.intoArray(sums, to + width);
        high1.intoArray(sums, to + width + LANES);
      }
      if (first + 2 >= row) {
        low2.intoArray(sums, to + 2 * width);
        high2.intoArray(sums, to + 2 * width + LANES);
      }
      low3.intoArray(sums, to + 3 * width);
      high3.intoArray(sums, to + 3 * width + LANES);
    }
  }
}
