package org.auxin.search.ivf;

import static org.auxin.search.ScanKernels.Chosen.KERNELS;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.search.Candidates;
import org.auxin.search.Distances;
import org.auxin.search.ScanKernels;
import org.auxin.search.VectorBlock;

/** The squared distances from a tile of vectors to all centroids. It serves one thread. */
public final class CentroidDistances {
  /** A multiple of every kernel's width, so that a vector's place in the tile does not matter. */
  public static final int TILE = 192;

  /** Below this share of a vector's squared length, a product's rounding drowns a distance. */
  private static final float RESOLUTION = 1e-4f;

  private final Matrix centroids;

  /** Distances are worked out around this point, so that they keep their digits far from zero. */
  private final float[] origin;

  private final float[] scratch;
  private final Matrix centred;
  private final Matrix squaredLengths;
  private final Matrix tile;
  private final float[] tileSquares = new float[TILE];
  private final Matrix scores;
  private final float[] minima = new float[ScanKernels.GROUPS];

  private final Candidates near;

  /** The result of {@link #row} for the last vector: a distance for each centroid. */
  final float[] distances;

  int nearest;

  /** The distance to the second nearest centroid, or infinity. */
  float second;

  CentroidDistances(Matrix centroids) {
    this.centroids = centroids;
    origin = median(centroids);
    scratch = new float[origin.length];
    centred = new Matrix(centroids.rows, centroids.columns);
    squaredLengths = new Matrix(1, centroids.rows);
    for (int i = 0; i < centroids.rows; i++) {
      squaredLengths.data[i] = centre(centroids.data, centroids.start(i), centred, i);
    }
    tile = new Matrix(TILE, centroids.columns);
    scores = new Matrix(TILE, centroids.rows);
    distances = new float[centroids.rows];
    near = new Candidates(centroids.rows);
  }

  /** The number of each vector's nearest centroid. */
  int[] assign(VectorBlock block) {
    int[] cells = new int[block.count()];
    for (int vector = 0; vector < cells.length; vector++) {
      row(block, vector, true);
      cells[vector] = nearest;
    }
    return cells;
  }

  /**
   * Measures one vector. Vectors must be asked for in order, from the block's first.
   *
   * @param padded whether a short tile is multiplied as a full one, so that a vector's rounding
   *     does not depend on the block that it came in
   */
  void row(VectorBlock block, int vector, boolean padded) {
    int slot = vector % TILE;
    if (slot == 0) {
      int count = Math.min(TILE, block.count() - vector);
      for (int i = 0; i < count; i++) {
        tileSquares[i] = centre(block.values, (vector + i) * block.width, tile, i);
      }
      Matrix out = scores.top(padded ? TILE : count);
      out.repeat(squaredLengths);
      Blas.timesTransposed(-2, tile.top(out.rows), centred, 1, out);
    }
    float square = tileSquares[slot];
    System.arraycopy(scores.data, slot * distances.length, distances, 0, distances.length);
    add(distances, square);
    findNearest();
    if (second < RESOLUTION * square) {
      for (int i = 0; i < distances.length; i++) {
        if (distances[i] < 10 * RESOLUTION * square) {
          distances[i] =
              (float)
                  Distances.squared(
                      block.values,
                      vector * block.width,
                      centroids.data,
                      centroids.start(i),
                      block.width);
        }
      }
      findNearest();
    }
  }

  /** Sets {@link #nearest} and {@link #second} from {@link #distances}. */
  void findNearest() {
    float limit = Float.POSITIVE_INFINITY;
    if (distances.length >= ScanKernels.GROUPS) {
      // Two of the groups' minima bound the second distance, so few distances are looked at twice.
      KERNELS.minima(distances, 0, distances.length, minima);
      limit = KERNELS.kthLeast(minima, 2);
    }
    near.count = 0;
    KERNELS.select(distances, 0, distances.length, limit, 0, near);
    float least = Float.POSITIVE_INFINITY;
    float next = Float.POSITIVE_INFINITY;
    int best = 0;
    for (int i = 0; i < near.count; i++) {
      int cell = near.places[i];
      float distance = distances[cell];
      next = Math.min(next, Math.max(least, distance));
      if (distance < least || (distance == least && cell < best)) {
        least = distance;
        best = cell;
      }
    }
    nearest = best;
    second = next;
  }

  private static void add(float[] values, float term) {
    for (int i = 0; i < values.length; i++) {
      values[i] += term;
    }
  }

  /** Writes a vector less the origin into a row, and returns the row's squared length. */
  private float centre(float[] values, int from, Matrix to, int row) {
    int start = to.start(row);
    // Java vectorises the subtraction only where all arrays have the same index.
    System.arraycopy(values, from, scratch, 0, scratch.length);
    for (int i = 0; i < scratch.length; i++) {
      scratch[i] -= origin[i];
    }
    System.arraycopy(scratch, 0, to.data, start, scratch.length);
    return (float) Distances.squared(values, from, origin, 0, origin.length);
  }

  /** The median of each column over a few rows, which an outlying centroid does not move. */
  private static float[] median(Matrix rows) {
    float[] column = new float[Math.min(rows.rows, 15)];
    float[] median = new float[rows.columns];
    for (int i = 0; i < median.length; i++) {
      for (int row = 0; row < column.length; row++) {
        column[row] = rows.get(row * rows.rows / column.length, i);
      }
      Arrays.sort(column);
      median[i] = column[column.length / 2];
    }
    return median;
  }
}
