package org.auxin.spark.search;

import java.io.Serializable;

/**
 * The sizes at which a search changes its plan. Tests lower them, to reach every plan with few
 * rows.
 *
 * @param fewQueries building and tuning an index costs about as much as searching exactly for so
 *     many queries
 * @param fewPairs so many pairs are compared in less time than an index's extra stages take
 * @param rowsPerCell smaller cells would spare some pairs, but make the matrix products too narrow
 * @param flatCells so many cells need no groups
 * @param minRefinedRows fewer rows are searched so quickly that better cells would go unnoticed
 * @param shardBytes a shard and its neighbour lists take about this much, so that any executor
 *     holds a few. All else that a task or the driver holds is a share of it.
 * @param maxShardGrowth a task with a large heap may get a shard so many times as large, so that
 *     fewer rows travel
 */
public record SearchSizes(
    int fewQueries,
    double fewPairs,
    int rowsPerCell,
    int flatCells,
    long minRefinedRows,
    long shardBytes,
    int maxShardGrowth)
    implements Serializable {
  public static final SearchSizes DEFAULT =
      new SearchSizes(2500, 2e8, 128, 128, 30_000, 128L << 20, 4);

  /** Whether a join of this size should compare every pair. */
  boolean isExact(double recall, long rows, long queries) {
    return recall == 1 || (double) rows * (double) queries <= fewPairs;
  }

  /** A shard takes its queries in batches of about this size, and each cell once a batch. */
  long batchBytes() {
    return shardBytes * 3 / 8;
  }

  /** The most that the centroids may take. Beyond that, cells grow with the rows. */
  long centroidBytes() {
    return shardBytes;
  }

  /** The most that the driver's sample may take. */
  long sampleBytes() {
    return Math.max(4L << 20, shardBytes / 2);
  }
}
