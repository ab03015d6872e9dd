package org.auxin.search;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/**
 * Lower bounds on the distances from some queries to some of a cell's vectors, by one matrix
 * product: {@code scores[slot * columns + column] + offsets[slot]}. They allow for all that float
 * rounding can do, so a pair that they rule out is truly too far. It serves one thread.
 */
public final class DistanceTile {
  public static final int MAX_QUERIES = 384;
  public static final int MAX_COLUMNS = 512;

  /** A cell is centred if rounding would otherwise blur more than this share of its spread. */
  private static final double MAX_BLUR = 0.003;

  private static final int SPREAD_SAMPLES = 5;
  private static final int CACHE_LINE_FLOATS = 16;

  public final float[] scores = new float[MAX_QUERIES * MAX_COLUMNS];
  public final double[] offsets = new double[MAX_QUERIES];

  private final boolean dot;
  private final int width;

  /**
   * The most by which a score can be off, as a share of S, the sum of the two squared lengths.
   *
   * <p>With u = 2^-24 and a width of w, and to first order:
   *
   * <ul>
   *   <li>The product adds w terms to the cell's term, in any order. Their sizes come to at most
   *       {@code 2 |q| |x| + |x|^2 <= 2 S}, so it errs by at most 2 (w + 1) u S.
   *   <li>Rounding the cell's term to a float costs u S.
   *   <li>Centring moves each vector by u of its new length, and so the squared distance by at most
   *       {@code 2 u (|q| + |x|)^2 <= 4 u S}.
   *   <li>The bound must hold for what {@link Distances#squared} gives. That has an error of 3 u in
   *       each square, and then w / 8 + 2 additions in a row, on a distance of at most 2 S. This
   *       makes (w / 4 + 10) u S.
   * </ul>
   *
   * <p>The sum is (2.25 w + 17) u, and the constant is (2.5 w + 32) u. The difference covers the
   * higher orders, which at the greatest width of 65,536 add under 1%. An inner product errs by at
   * most w u |q| |x|, for which the same share of |q| times the cell's longest vector is ample.
   * Limits are compared by {@link #roundUp}, and rounding keeps order, so that step loses nothing.
   */
  private final double rounding;

  private final Matrix queries;
  private Matrix cell = new Matrix(0, 0);
  private float[] cellTerms = new float[0];
  private float[] centred = new float[0];
  private double longest;

  /** The vector of the cell that is taken for the origin, or -1. */
  private int pivot;

  private float[] original = new float[0];

  public DistanceTile(Metric metric, int width) {
    dot = metric == Metric.DOT;
    this.width = width;
    rounding = (1.25 * width + 16) * 0x1p-23;
    queries = new Matrix(MAX_QUERIES, width);
  }

  public void setCell(VectorBlock block) {
    cell = block.matrix();
    original = block.values;
    double[] squares = block.squaredLengths();
    if (dot) {
      longest = Math.sqrt(Arrays.stream(squares).max().orElse(0));
      pivot = -1;
      return;
    }
    pivot = pivot(block);
    if (cellTerms.length < cell.rows) {
      cellTerms = new float[2 * cell.rows];
    }
    if (pivot >= 0) {
      centred = centred.length < cell.size() ? new float[cell.size()] : centred;
      cell = new Matrix(centred, 0, cell.rows, width);
    }
    for (int row = 0; row < cell.rows; row++) {
      double square =
          pivot < 0 ? squares[row] : centre(original, row * width, centred, row * width);
      cellTerms[row] = (float) ((1 - rounding) * square);
    }
  }

  /**
   * Reads a value from each cache line of a query. A loop of these waits for many queries at once,
   * where copying waits for each in turn. The store only keeps the compiler from dropping the
   * reads.
   */
  public void prefetch(int slot, VectorBlock block, int vector) {
    float[] values = block.values;
    int bits = 0;
    for (int at = vector * width, end = at + width; at < end; at += CACHE_LINE_FLOATS) {
      bits |= Float.floatToRawIntBits(values[at]);
    }
    offsets[slot] = bits + block.squaredLengths()[vector];
  }

  public void setQuery(int slot, VectorBlock block, int vector) {
    double square;
    if (pivot < 0) {
      System.arraycopy(block.values, vector * width, queries.data, slot * width, width);
      square = block.squaredLengths()[vector];
    } else {
      square = centre(block.values, vector * width, queries.data, slot * width);
    }
    double offset = dot ? -rounding * Math.sqrt(square) * longest : (1 - rounding) * square;
    // A product below the least normal float may be lost whole, and a score has one for each value.
    offsets[slot] = offset - width * (double) Float.MIN_NORMAL;
  }

  /** Scores the first {@code count} queries against {@code columns} vectors of the cell. */
  public void multiply(int count, int firstColumn, int columns) {
    for (int slot = 0; !dot && slot < count; slot++) {
      System.arraycopy(cellTerms, firstColumn, scores, slot * columns, columns);
    }
    Blas.timesTransposed(
        dot ? -1 : -2,
        queries.top(count),
        cell.slice(firstColumn, columns),
        dot ? 0 : 1,
        new Matrix(scores, 0, count, columns));
  }

  /** The least float that is not below a value. */
  public static float roundUp(double value) {
    float rounded = (float) value;
    return rounded < value ? Math.nextUp(rounded) : rounded;
  }

  private double centre(float[] values, int from, float[] out, int to) {
    for (int i = 0; i < width; i++) {
      out[to + i] = values[from + i] - original[pivot * width + i];
    }
    return Distances.dot(out, to, out, to, width);
  }

  /** A typical vector, if the cell is small beside its distance from the origin; otherwise -1. */
  private int pivot(VectorBlock block) {
    int count = block.count();
    if (count <= 2 * SPREAD_SAMPLES) {
      return -1;
    }
    int blurred = 0;
    int pivot = -1;
    for (int i = 0; i < SPREAD_SAMPLES; i++) {
      int vector = i * (count / SPREAD_SAMPLES);
      double spread = Distances.between(Metric.L2, block, vector, block, vector + 1);
      if (2 * rounding * block.squaredLengths()[vector] > MAX_BLUR * spread) {
        blurred++;
        pivot = vector;
      }
    }
    return 2 * blurred > SPREAD_SAMPLES ? pivot : -1;
  }
}
