package org.auxin.spark.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.storage.StorageLevel;
import org.auxin.math.Matrix;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellMeans;
import org.auxin.search.ivf.Clustering;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.KMeans;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;

/**
 * k-means for any number of centres. The driver clusters a small sample into groups, and the
 * executors cluster each group's part of a larger sample into its share of the centres.
 *
 * @param projection leads to the space that is clustered
 * @param spherical whether the centroids are unit vectors
 * @param heldOut the share of the rows that are left for tuning: those whose ids hash lowest under
 *     {@link #key}
 */
record TwoLevelKMeans(
    Vectors base,
    long rows,
    Projection projection,
    boolean spherical,
    double heldOut,
    SearchContext job) {
  private static final int SAMPLE_ROWS_PER_GROUP = 48;
  private static final int SAMPLE_ROWS_PER_CELL = 32;

  /**
   * A query opens several groups, so it is cheapest to have a few more groups than cells in each.
   */
  private static final double GROUPS_PER_ROOT = 1.3;

  /**
   * The result of a step of Lloyd's algorithm.
   *
   * @param error the mean squared distance of the step's rows from the centroids before it
   */
  record Step(Clustering clustering, double error) {}

  static long key(SearchContext job) {
    return job.key("cells");
  }

  /** The rows that the driver needs, for so many cells of which some need no groups. */
  static long sampleSize(double cells, int flatCells) {
    return (long) SAMPLE_ROWS_PER_GROUP * groups(cells, flatCells);
  }

  private static int groups(double cells, int flatCells) {
    return (int) (cells <= flatCells ? cells : GROUPS_PER_ROOT * Math.sqrt(cells));
  }

  /**
   * So many centroids, or fewer if the samples lack the distinct rows. The driver's sample is in
   * random order.
   */
  Clustering start(VectorBlock sample, int cells, int flatCells, KMeans method) {
    Clustering top =
        method.cluster(
            VectorSelection.distinct(projection.shorten(sample)), groups(cells, flatCells));
    if (cells <= flatCells) {
      return Clustering.ofGroups(List.of(top), spherical);
    }
    try (Scratch scratch = new Scratch(StorageLevel.NONE())) {

      Clustering groups = Clustering.ofGroups(List.of(top), spherical);
      Blocks<VectorBlock> members =
          gather(groups, (double) SAMPLE_ROWS_PER_CELL * cells, scratch)
              .flatMap(shard -> shard.cellStream().iterator());
      int[] shares =
          KMeans.apportion(
              members.map(VectorBlock::count).collect().stream()
                  .mapToLong(count -> count)
                  .toArray(),
              cells);
      int[] starts = plan(groups, (double) SAMPLE_ROWS_PER_CELL * cells).shardStarts();
      long key = key(job);
      Blocks<Clustering> found =
          members.mapPartitions(
              (shard, own) -> {
                List<Clustering> clusterings = new ArrayList<>();
                for (int group = starts[shard]; own.hasNext(); group++) {
                  VectorBlock vectors = own.next();
                  if (shares[group] > 0) {
                    clusterings.add(
                        method.cluster(VectorSelection.shuffled(vectors, key), shares[group]));
                  }
                }
                return clusterings.iterator();
              });
      return Clustering.ofGroups(found.collect(), spherical);
    }
  }

  /** Moves each centroid to the mean of its rows, among about so many. */
  Step step(Clustering before, double sampleRows) {
    try (Scratch scratch = new Scratch(StorageLevel.NONE())) {
      CellDirectory planned = plan(before, sampleRows);
      Shared<CellDirectory> shared = Shared.of(job.context(), planned, scratch);
      List<CellMeans> parts =
          IvfIndex.gather(sample(sampleRows), planned, shared, scratch)
              .map(shard -> CellMeans.of(shard, shared.get().centroids().cells))
              .collect();
      Matrix means = new Matrix(planned.cells(), planned.width());
      for (int shard = 0; shard < parts.size(); shard++) {
        Matrix some = parts.get(shard).means();
        means.slice(planned.shardStarts()[shard], some.rows).copyFrom(some);
      }
      return new Step(
          new Clustering(
              before.centroids().movedTo(means),
              parts.stream()
                  .flatMapToLong(part -> Arrays.stream(part.vectors()))
                  .map(size -> size + 1)
                  .toArray()),
          parts.stream()
                  .flatMapToDouble(part -> Arrays.stream(part.errors()))
                  .reduce(0, Double::sum)
              / (double) Math.max(1, parts.stream().mapToLong(CellMeans::rows).sum()));
    }
  }

  private Blocks<IndexShard> gather(Clustering clustering, double sampleRows, Scratch scratch) {
    CellDirectory planned = plan(clustering, sampleRows);
    return IvfIndex.gather(
        sample(sampleRows), planned, Shared.of(job.context(), planned, scratch), scratch);
  }

  private CellDirectory plan(Clustering clustering, double sampleRows) {
    int width = projection.shortWidth();
    return clustering.plan(
        Metric.L2,
        Projection.none(width),
        job.partitionsFor(Math.min(sampleRows, (double) rows) * Float.BYTES * width));
  }

  /** About so many short vectors. */
  private Blocks<VectorBlock> sample(double size) {
    Shared<Projection> shared = job.share(projection);
    return base.blocks(key(job), heldOut, heldOut + size / (double) rows)
        .map(block -> shared.get().shorten(block));
  }
}
