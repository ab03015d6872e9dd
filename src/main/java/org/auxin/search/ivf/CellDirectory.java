package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.auxin.math.IntList;
import org.auxin.search.Metric;
import org.auxin.search.Projection;

/**
 * All that a task needs to route vectors: the centroids, and the shard that owns each cell.
 *
 * @param projection leads to the space of the centroids
 * @param shardStarts the first cell of each shard, and at the end the number of cells: with 0, 3,
 *     5, shard 0 owns the cells 0 to 2 and shard 1 the cells 3 and 4
 */
public record CellDirectory(
    Metric metric,
    Projection projection,
    Centroids centroids,
    CellStatistics statistics,
    int[] shardStarts)
    implements Serializable {

  /** A shard's end may move by this share of a shard, to the end of a group. */
  private static final double MAX_SHIFT = 0.3;

  /** Gives runs of cells to at most so many shards, with about even sums of their weights. */
  public static int[] shardStarts(long[] weights, int[] groupOf, int shards) {
    double[] before = new double[weights.length + 1];
    for (int cell = 0; cell < weights.length; cell++) {
      before[cell + 1] = before[cell] + (double) weights[cell];
    }
    double each = before[weights.length] / shards;
    IntStream.Builder starts = IntStream.builder().add(0);
    for (int shard = 1, cell = 1; shard < shards && cell < weights.length; shard++) {
      // An end within a group counts as that much farther from its place.
      int best = cell;
      double least = Double.POSITIVE_INFINITY;
      for (int end = cell; end < weights.length && before[end] - shard * each < least; end++) {
        double miss =
            Math.abs(before[end] - shard * each)
                + (groupOf[end - 1] == groupOf[end] ? MAX_SHIFT * each : 0);
        best = miss < least ? end : best;
        least = Math.min(least, miss);
      }
      starts.add(best);
      cell = best + 1;
    }
    return starts.add(weights.length).build().toArray();
  }

  public int cells() {
    return centroids.count();
  }

  /** The length of a whole vector. */
  public int width() {
    return projection.wholeWidth();
  }

  public int shards() {
    return shardStarts.length - 1;
  }

  /** For each cell, the shard that owns it. */
  public int[] owners() {
    int[] owners = new int[cells()];
    for (int shard = 0; shard < shards(); shard++) {
      Arrays.fill(owners, shardStarts[shard], shardStarts[shard + 1], shard);
    }
    return owners;
  }

  /**
   * The ordinal of each cell's first vector, and at the end the number of vectors. Ordinals count
   * the vectors cell after cell, so they do not depend on the shards.
   */
  public int[] ordinalStarts() {
    int[] starts = new int[cells() + 1];
    for (int cell = 0; cell < cells(); cell++) {
      starts[cell + 1] = Math.toIntExact(starts[cell] + statistics.vectors()[cell]);
    }
    return starts;
  }

  /** For an ordinal, the shard that owns its vector. */
  public IntUnaryOperator ordinalOwners() {
    int[] starts = ordinalStarts();
    int[] ends = Arrays.stream(shardStarts).skip(1).map(cell -> starts[cell]).toArray();
    return ordinal -> IntList.countUpTo(ends, ordinal);
  }

  public CellDirectory with(CellStatistics counted) {
    return new CellDirectory(metric, projection, centroids, counted, shardStarts);
  }
}
