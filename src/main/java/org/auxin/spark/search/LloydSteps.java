package org.auxin.spark.search;

import java.util.Arrays;
import java.util.List;
import org.apache.spark.storage.StorageLevel;
import org.auxin.math.Matrix;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellSums;
import org.auxin.search.ivf.Centroids;
import org.auxin.search.ivf.Clustering;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.NearCells;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;

/**
 * Steps of Lloyd's algorithm on rows that were gathered once. The rows stay where they are, and
 * only sums travel.
 *
 * @param rows cached blocks that do not depend on how the input was split
 * @param scratch holds them until the steps are closed
 */
record LloydSteps(Blocks<IndexShard> rows, Scratch scratch, SearchContext job)
    implements AutoCloseable {
  /**
   * The result of a step.
   *
   * @param error the mean squared distance of the rows from the centroids before it
   */
  record Step(Clustering clustering, double error) {}

  /** Moves each centroid to the mean of its rows. */
  Step step(Clustering before) {
    Centroids centroids = before.centroids();
    int[] starts = CellDirectory.shardStarts(before.sizes(), centroids.groupOf, rows.partitions());
    try (Scratch own = new Scratch(StorageLevel.NONE())) {
      Shared<Centroids> shared = Shared.of(job.context(), centroids, own);
      List<CellSums.Means> parts =
          rows.send(
                  shard -> {
                    NearCells near = new NearCells(shared.get());
                    return Iterators.flatMap(
                        CellJoin.cellsOf(shard),
                        block ->
                            CellSums.of(
                                    block,
                                    shard.cell(block),
                                    near.homes(shard.cell(block)),
                                    shared.get().cells)
                                .split(starts));
                  },
                  starts.length - 1,
                  own)
              .perPartition(
                  (shard, sums) ->
                      CellSums.means(
                          Iterators.toList(sums),
                          starts[shard],
                          starts[shard + 1],
                          shared.get().cells))
              .collect();
      Matrix means = new Matrix(centroids.count(), centroids.cells.columns);
      for (int shard = 0; shard < parts.size(); shard++) {
        means
            .slice(starts[shard], starts[shard + 1] - starts[shard])
            .copyFrom(parts.get(shard).centroids());
      }
      return new Step(
          new Clustering(
              centroids.movedTo(means),
              parts.stream()
                  .flatMapToLong(part -> Arrays.stream(part.vectors()))
                  .map(size -> size + 1)
                  .toArray()),
          parts.stream()
                  .flatMapToDouble(part -> Arrays.stream(part.errors()))
                  .reduce(0, Double::sum)
              / (double) Math.max(1, parts.stream().mapToLong(CellSums.Means::rows).sum()));
    }
  }

  @Override
  public void close() {
    scratch.close();
  }
}
