package org.auxin.math;

import dev.ludovic.netlib.blas.BLAS;

/**
 * Products of row-major float matrices. Each writes {@code out = scale * product + keep * out}.
 *
 * <p>A native call pins its arrays and holds off garbage collection, so callers work in blocks of a
 * few hundred rows.
 */
public final class Blas {
  private static final Backend BACKEND = Backend.get();
  private static final BLAS LIBRARY = BACKEND.blas;

  /**
   * Up to this many multiplications OpenBLAS's AVX-512 kernels skip copying their operands, which
   * is half the time of a narrow product. So those are cut into pieces of this size.
   */
  private static final int SMALL_PRODUCT = 1_000_000;

  /** The floats of an operand that all pieces share, and that must stay in the cache. */
  private static final int RESIDENT = 16_384;

  /** Below this width a plain loop beats the cost of calling BLAS. */
  private static final int MIN_AXPY_WIDTH = 48;

  private Blas() {}

  /** {@code out = scale * a b + keep * out}. */
  public static void times(float scale, Matrix a, Matrix b, float keep, Matrix out) {
    product(scale, a, false, b, false, keep, out);
  }

  /** {@code out = scale * a b' + keep * out}: the dot products of a's rows with b's rows. */
  public static void timesTransposed(float scale, Matrix a, Matrix b, float keep, Matrix out) {
    product(scale, a, false, b, true, keep, out);
  }

  /** {@code out = scale * a' b + keep * out}: a sum over the rows that a and b share. */
  public static void transposedTimes(float scale, Matrix a, Matrix b, float keep, Matrix out) {
    product(scale, a, true, b, false, keep, out);
  }

  /** {@code out = keep * out + } the sum of a's rows, each times its weight; a is not empty. */
  public static void sumRows(Matrix a, float[] weights, float keep, Matrix out) {
    LIBRARY.sgemv(
        "N",
        a.columns,
        a.rows,
        1,
        a.data,
        a.offset,
        a.columns,
        weights,
        0,
        1,
        keep,
        out.data,
        out.offset,
        1);
  }

  /** The dot product of each of a's rows with one row. Unlike a product, it makes no copy of a. */
  public static void dotRows(Matrix a, Matrix row, Matrix out) {
    LIBRARY.sgemv(
        "T",
        a.columns,
        a.rows,
        1,
        a.data,
        a.offset,
        a.columns,
        row.data,
        row.offset,
        1,
        0,
        out.data,
        out.offset,
        1);
  }

  /** Adds the upper triangle of {@code a' a} to out's, which is all that {@link Cholesky} reads. */
  public static void addGram(Matrix a, Matrix out) {
    if (out.rows != a.columns || out.columns != a.columns) {
      throw new IllegalStateException(shape(a, false) + " has no Gram matrix " + shape(out, false));
    }
    if (a.size() > 0) {
      int order = a.columns;
      LIBRARY.ssyrk(
          "L", "N", order, a.rows, 1, a.data, a.offset, order, 1, out.data, out.offset, order);
    }
  }

  /** The same in double precision, for the first {@code rows} rows of {@code order} values. */
  public static void addGram(double[] a, int rows, int order, double[] out) {
    LIBRARY.dsyrk("L", "N", order, rows, 1, a, order, 1, out, order);
  }

  /** {@code y += scale * x} over {@code count} values. */
  public static void axpy(int count, float scale, float[] x, int xFrom, float[] y, int yFrom) {
    if (count > 0) {
      LIBRARY.saxpy(count, scale, x, xFrom, 1, y, yFrom, 1);
    }
  }

  /** {@code x *= scale} over {@code count} values. */
  public static void scale(int count, float scale, float[] x, int from) {
    if (count > 0) {
      LIBRARY.sscal(count, scale, x, from, 1);
    }
  }

  /** The dot product of {@code count} values, summed in float. */
  public static double dot(int count, float[] x, int xFrom, float[] y, int yFrom) {
    return count > 0 ? LIBRARY.sdot(count, x, xFrom, 1, y, yFrom, 1) : 0;
  }

  /** The Euclidean length of {@code count} values. */
  public static double length(int count, float[] x, int from) {
    return Math.sqrt(dot(count, x, from, x, from));
  }

  public static double dot(double[] x, double[] y) {
    return LIBRARY.ddot(x.length, x, 1, y, 1);
  }

  /** {@code y += scale * x}. */
  public static void axpy(double scale, double[] x, double[] y) {
    LIBRARY.daxpy(x.length, scale, x, 1, y, 1);
  }

  private static void product(
      float scale, Matrix a, boolean flipA, Matrix b, boolean flipB, float keep, Matrix out) {
    int inner = flipA ? a.rows : a.columns;
    if (out.rows != (flipA ? a.columns : a.rows)
        || out.columns != (flipB ? b.rows : b.columns)
        || inner != (flipB ? b.columns : b.rows)) {
      throw new IllegalStateException(
          shape(a, flipA) + " times " + shape(b, flipB) + " is not " + shape(out, false));
    }
    if (out.size() == 0) {
      return;
    }
    if (inner == 0) {
      for (int i = out.offset; i < out.offset + out.size(); i++) {
        out.data[i] = keep == 0 ? 0 : keep * out.data[i];
      }
      return;
    }
    if (BACKEND.isBundled()) {
      PackingBuffers.beforeProduct(LIBRARY, (long) out.size() * inner);
    }
    multiply(scale, a, flipA, b, flipB, keep, out, !flipB && BACKEND.favoursSmallProducts());
  }

  /** A product of matrices that fit and are not empty. Only one with an unflipped b can be cut. */
  static void multiply(
      float scale,
      Matrix a,
      boolean flipA,
      Matrix b,
      boolean flipB,
      float keep,
      Matrix out,
      boolean cut) {
    int inner = flipA ? a.rows : a.columns;
    int rowStep = out.rows;
    int innerStep = inner;
    if (cut && (long) out.size() * inner > SMALL_PRODUCT) {
      if (out.size() <= RESIDENT) {
        innerStep = step(Math.min(SMALL_PRODUCT / out.size(), RESIDENT / 2 / out.columns));
      } else if (b.size() <= RESIDENT) {
        rowStep = step(SMALL_PRODUCT / b.size());
      }
    }
    for (int from = 0; from < inner; from += innerStep) {
      for (int row = 0; row < out.rows; row += rowStep) {
        // BLAS is column-major and sees every matrix transposed, so it is asked for out' = b' a'.
        LIBRARY.sgemm(
            flipB ? "T" : "N",
            flipA ? "T" : "N",
            out.columns,
            Math.min(rowStep, out.rows - row),
            Math.min(innerStep, inner - from),
            scale,
            b.data,
            b.start(from),
            b.columns,
            a.data,
            flipA ? a.start(from) + row : a.start(row) + from,
            a.columns,
            from == 0 ? keep : 1,
            out.data,
            out.start(row),
            out.columns);
      }
    }
  }

  /** The kernels take six rows at a time, and are no gain on pieces thinner than this floor. */
  private static int step(int most) {
    return most < 24 ? Integer.MAX_VALUE / 2 : most - most % 6;
  }

  private static String shape(Matrix matrix, boolean flipped) {
    return matrix.rows + "x" + matrix.columns + (flipped ? "'" : "");
  }

  /** Adds a multiple of one matrix's row to a row of another. */
  public static void addRow(float scale, Matrix from, int fromRow, Matrix to, int toRow) {
    int source = from.start(fromRow);
    int target = to.start(toRow);
    if (to.columns >= MIN_AXPY_WIDTH) {
      axpy(to.columns, scale, from.data, source, to.data, target);
      return;
    }
    for (int i = 0; i < to.columns; i++) {
      to.data[target + i] += scale * from.data[source + i];
    }
  }
}
