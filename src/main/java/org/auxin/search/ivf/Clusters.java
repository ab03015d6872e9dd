package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.Function;
import org.auxin.math.Matrix;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;

/**
 * The centres of a k-means, and the way from a row to its own.
 *
 * @param sizes the rows that each centre had in the fit
 */
public record Clusters(Metric metric, Centroids centroids, long[] sizes) implements Serializable {
  /** Up to so many centres, a row is compared with all. */
  private static final int MAX_EXACT_CENTRES = 2048;

  /** Beyond that, it is compared with those of so many groups. */
  private static final int GROUPS = 16;

  /** Each vector's centre, and its distance from it in the units that users see. */
  public record Assignment(int[] centres, double[] distances) {}

  public int count() {
    return centroids.count();
  }

  public int width() {
    return centroids.cells.columns;
  }

  /**
   * A function that assigns blocks of vectors, which were converted for the metric. It serves one
   * thread.
   */
  public Function<VectorBlock, Assignment> assigner() {
    NearCells near =
        new NearCells(
            centroids.seekingIn(count() <= MAX_EXACT_CENTRES ? Probing.ALL_GROUPS : GROUPS));
    Matrix cells = centroids.cells;
    return block -> {
      int[] centres = near.homes(block);
      double[] distances = new double[centres.length];
      Arrays.setAll(
          distances,
          row ->
              metric.unit()
                  * Distances.squared(
                      block.values,
                      row * block.width,
                      cells.data,
                      cells.start(centres[row]),
                      block.width));
      return new Assignment(centres, distances);
    };
  }
}
