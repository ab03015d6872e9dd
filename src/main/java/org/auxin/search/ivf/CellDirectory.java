package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.search.Metric;

/**
 * All that a task needs to route vectors: the centroids, and the shard that owns each cell.
 *
 * @param shardStarts the first cell of each shard, and at the end the number of cells: with 0, 3,
 *     5, shard 0 owns the cells 0 to 2 and shard 1 the cells 3 and 4
 */
public record CellDirectory(
    Metric metric, Matrix centroids, CellStatistics statistics, int[] shardStarts)
    implements Serializable {

  /** Gives runs of cells to at most so many shards, with even sums of their weights. */
  public static int[] shardStarts(long[] weights, int shards) {
    double total = Arrays.stream(weights).sum();
    IntStream.Builder starts = IntStream.builder().add(0);
    long before = weights[0];
    int shard = 0;
    for (int cell = 1; cell < weights.length; cell++) {
      int due = (int) Math.min(shards - 1, (before + weights[cell] / 2.0) * shards / total);
      if (due > shard) {
        starts.add(cell);
        shard = due;
      }
      before += weights[cell];
    }
    return starts.add(weights.length).build().toArray();
  }

  public int cells() {
    return centroids.rows;
  }

  public int width() {
    return centroids.columns;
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

  public CellDirectory with(CellStatistics counted) {
    return new CellDirectory(metric, centroids, counted, shardStarts);
  }

  /** The same cells, with one owner for all. */
  public CellDirectory inOneShard() {
    return new CellDirectory(metric, centroids, statistics, new int[] {0, cells()});
  }
}
