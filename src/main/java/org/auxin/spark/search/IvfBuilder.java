package org.auxin.spark.search;

import java.util.List;
import java.util.Map;
import org.apache.spark.storage.StorageLevel;
import org.auxin.error.UserException;
import org.auxin.math.Matrix;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSample;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellStatistics;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.KMeans;
import org.auxin.search.ivf.MemoryShard;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;

/** A base that is cached and counted, and the ways to make an {@link IvfIndex} of it. */
record IvfBuilder(Vectors base, long rows, SearchContext job) {
  private static final int SAMPLE_ROWS_PER_CELL = 40;
  private static final int MIN_SAMPLE_ROWS_PER_CELL = 8;
  private static final long SAMPLE_BYTES = 64L << 20;
  private static final long MAX_SAMPLE_BYTES = 256L << 20;
  private static final long CELL_BYTES = 16L << 20;
  private static final long MAX_CELL_BYTES = 512L << 20;
  private static final int LLOYD_STEPS = 3;
  private static final int LLOYD_ROWS_PER_CELL = 128;

  /** Caches and counts a base, which must have rows. */
  static IvfBuilder of(Vectors input, boolean distinctIds, SearchContext job) {
    return job.phase(
        "read",
        () -> {
          Vectors cached = input.cached(job);
          VectorStatistics statistics = VectorStatistics.of(cached, 0, 1);
          if (statistics.rows() == 0) {
            throw Vectors.noRows(input.side());
          }
          if (distinctIds) {
            statistics.requireDistinctIds(cached, job);
          }
          return new IvfBuilder(statistics.spread(cached), statistics.rows(), job);
        });
  }

  /**
   * The index for one join, after which the base is no longer cached. More cells make a probe
   * cheaper, and every row's routing dearer. An exact join needs just enough to share out its work.
   *
   * @param k the neighbours that are kept beside each row; 0 if the rows are not queries too
   */
  IvfIndex forJoin(boolean exact, long queries, int k) {
    double cells =
        exact
            ? Math.min(rows / 512.0, Math.max(128, 4 * job.context().defaultParallelism()))
            : 2 * Math.sqrt((double) rows * (double) queries / (double) (rows + queries));
    double bytes = (double) rows * (4.0 * base.width() + 16.0 * k);
    IvfIndex index = fill(cluster(bytes, cells, base.metric() == Metric.COSINE), bytes);
    base.release();
    return index;
  }

  /**
   * An index to store. It serves many searches, so it pays for more cells, and for centroids that
   * are improved on the executors: a query then reads about 40% fewer rows.
   *
   * @param coded whether rows are stored as offsets from their centroids, which must then be means
   */
  IvfIndex forStorage(boolean coded) {
    boolean spherical = base.metric() == Metric.COSINE && !coded;
    boolean refined = rows >= job.sizes().minRefinedRows();
    double bytes = 4.0 * base.width() * (double) rows;
    KMeans.Clustering clustering =
        cluster(bytes, (refined ? 4 : 2) * Math.sqrt((double) rows), spherical);
    double share =
        Math.min(1, (double) LLOYD_ROWS_PER_CELL * clustering.sizes().length / (double) rows);
    for (int step = 0; refined && step < LLOYD_STEPS; step++) {
      KMeans.Clustering before = clustering;
      KMeans.Clustering moved = job.phase("cluster", () -> lloydStep(before, share, bytes * share));
      clustering = spherical ? moved.onUnitSphere() : moved;
    }
    return fill(clustering, bytes);
  }

  /** The rows in cells that exist already. */
  IvfIndex around(Matrix centroids) {
    long size =
        Math.min((long) MIN_SAMPLE_ROWS_PER_CELL * centroids.rows, SAMPLE_BYTES / 4 / base.width());
    VectorBlock sample = job.phase("cluster", () -> sample("cells", size));
    return fill(KMeans.Clustering.of(centroids, sample), 4.0 * rows * base.width());
  }

  /** So many of the rows, in random order. */
  VectorBlock sample(String purpose, long size) {
    VectorSample empty = VectorSample.empty(job.key(purpose), (int) size, base.width());
    double share = ((double) size + 4 * Math.sqrt((double) size) + 16) / (double) rows;
    Metric metric = base.metric();
    String side = base.side();
    return empty
        .merge(base.pieces().map(piece -> empty.of(piece, share, metric, side)).collect())
        .vectors();
  }

  /** Clusters a sample on the driver. The rows will take so many bytes in their cells. */
  private KMeans.Clustering cluster(double bytes, double wantedCells, boolean spherical) {
    long vectorBytes = 4L * base.width();
    double needed =
        Math.max(
            bytes / CELL_BYTES,
            Math.min(wantedCells, (double) rows / job.sizes().minRowsPerCell()));
    long affordable = MAX_SAMPLE_BYTES / vectorBytes / MIN_SAMPLE_ROWS_PER_CELL;
    int cells = (int) Math.max(1, Math.min(needed, (double) affordable));
    if (bytes / cells > MAX_CELL_BYTES) {
      throw UserException.of(
          "%,d rows of %,d features are too many for one index. Split them into parts of at most %,d rows, and search each.",
          rows, base.width(), (long) (rows * (double) MAX_CELL_BYTES * cells / bytes));
    }
    long size =
        Math.min(
            (long) SAMPLE_ROWS_PER_CELL * cells,
            Math.max(SAMPLE_BYTES / vectorBytes, (long) MIN_SAMPLE_ROWS_PER_CELL * cells));
    KMeans.Clustering clustering =
        job.phase("cluster", () -> KMeans.cluster(sample("cells", size), cells));
    return spherical ? clustering.onUnitSphere() : clustering;
  }

  /** A cell's rows meet in one task, so its mean does not depend on how the input is split. */
  private KMeans.Clustering lloydStep(KMeans.Clustering clustering, double share, double bytes) {
    try (Scratch scratch = new Scratch(StorageLevel.NONE())) {
      Matrix centroids = clustering.centroids().copy();
      Shared<CellDirectory> planned = Shared.of(job.context(), plan(clustering, bytes), scratch);
      List<Matrix> means =
          gather(base.blocks(job.key("cells"), share), planned, scratch)
              .map(shard -> KMeans.means(shard, planned.get().centroids()))
              .collect();
      for (int shard = 0; shard < means.size(); shard++) {
        Matrix some = means.get(shard);
        centroids.slice(planned.get().shardStarts()[shard], some.rows).copyFrom(some);
      }
      return new KMeans.Clustering(centroids, clustering.sizes());
    }
  }

  /** Gives the cells to shards, before their sizes are known. */
  private CellDirectory plan(KMeans.Clustering clustering, double bytes) {
    return new CellDirectory(
        base.metric(),
        clustering.centroids(),
        CellStatistics.empty(clustering.sizes().length),
        CellDirectory.shardStarts(clustering.sizes(), job.partitionsFor(bytes)));
  }

  /** The shards that these rows make up. */
  private static Blocks<IndexShard> gather(
      Blocks<VectorBlock> rows, Shared<CellDirectory> planned, Scratch scratch) {
    Blocks<Map.Entry<Integer, byte[]>> addressed =
        rows.mapPartitions(
            (partition, blocks) -> {
              Router router = new Router(planned.get());
              return Iterators.flatMap(blocks, block -> IvfIndex.packed(router.assign(block)));
            });
    return Blocks.deliver(addressed.named("assign rows to cells"), planned.get().shards(), scratch)
        .perPartition(
            (shard, messages) ->
                MemoryShard.of(
                    planned.get(), shard, Iterators.map(messages, RoutedVectors::unpack)));
  }

  /** Moves every row to the owner of its cell, and keeps it there. */
  private IvfIndex fill(KMeans.Clustering clustering, double bytes) {
    Shared<CellDirectory> planned = job.share(plan(clustering, bytes));
    Blocks<IndexShard> shards =
        gather(base.blocks(), planned, job.scratch()).cache("cells of the index", job.scratch());
    Blocks<CellStatistics> counts =
        shards.map(
            shard -> CellStatistics.of(shard, planned.get().centroids(), planned.get().metric()));
    CellStatistics statistics =
        job.phase("assign", () -> counts.reduce(CellStatistics::plus).orElseThrow());
    CellDirectory directory = planned.get().with(statistics);
    job.metrics().cellSizes = statistics.rows();
    job.note("Put %,d rows into %,d cells.", statistics.totalRows(), directory.cells());
    return new IvfIndex(directory, job.share(directory), shards, null);
  }
}
