package org.auxin.spark.search;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.storage.StorageLevel;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.CellDirectory;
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
    try (Scratch scratch = new Scratch(StorageLevel.MEMORY_AND_DISK())) {
      double sampleRows = (double) SAMPLE_ROWS_PER_CELL * cells;
      CellDirectory groups = plan(Clustering.ofGroups(List.of(top), spherical), sampleRows);
      Blocks<VectorBlock> members =
          gather(groups, sampleRows, scratch)
              .flatMap(shard -> shard.cellStream().iterator())
              .cache("sample of each group", scratch);
      int[] shares =
          KMeans.apportion(
              members.map(VectorBlock::count).collect().stream()
                  .mapToLong(count -> count)
                  .toArray(),
              cells);
      int[] starts = groups.shardStarts();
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

  /**
   * Gathers about so many rows for steps of Lloyd's algorithm. Those of a group lie together, and
   * so are compared with the same few groups.
   */
  LloydSteps steps(Clustering start, double sampleRows) {
    Scratch scratch = new Scratch(StorageLevel.MEMORY_AND_DISK());
    return new LloydSteps(
        gather(plan(start.coarse(), sampleRows), sampleRows, scratch)
            .cache("rows for k-means", scratch),
        scratch,
        job);
  }

  private Blocks<IndexShard> gather(CellDirectory planned, double sampleRows, Scratch scratch) {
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
