package org.auxin.spark.search;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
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
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.JavaSerialized;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/**
 * A base cut into cells, with one shard in each partition.
 *
 * @param shared the directory, as tasks get it
 * @param replica all the cells, if every executor has them
 */
public record CellIndex(
    CellDirectory directory,
    Broadcast<JavaSerialized<CellDirectory>> shared,
    JavaRDD<JavaSerialized<IndexShard>> shards,
    @Nullable Broadcast<JavaSerialized<IndexReplica>> replica) {

  private static final int SAMPLE_ROWS_PER_CELL = 40;
  private static final int MIN_SAMPLE_ROWS_PER_CELL = 8;
  private static final long SAMPLE_BYTES = 64L << 20;
  private static final long MAX_SAMPLE_BYTES = 256L << 20;
  private static final long CELL_BYTES = 16L << 20;
  private static final long MAX_CELL_BYTES = 512L << 20;

  /**
   * Clusters a sample of the base, and moves every row to the owner of its cell.
   *
   * @param k the neighbours that are kept beside each row; 0 if the rows are not queries too
   */
  static CellIndex build(Vectors base, long rows, double wantedCells, int k, SearchContext job) {
    double bytes = (double) rows * (4.0 * base.width() + 16.0 * k);
    boolean spherical = base.metric() == Metric.COSINE;
    return fill(base, cluster(base, rows, bytes, wantedCells, spherical, job), bytes, job);
  }

  /** Clusters a sample on the driver. The rows will take so many bytes in their cells. */
  static KMeans.Clustering cluster(
      Vectors base,
      long rows,
      double bytes,
      double wantedCells,
      boolean spherical,
      SearchContext job) {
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
        job.phase(
            "cluster",
            () -> KMeans.cluster(base.sample(job.key("cells"), (int) size, rows), cells));
    return spherical ? clustering.onUnitSphere() : clustering;
  }

  /** Moves rows to cells that exist already. */
  static CellIndex assign(Vectors base, long rows, Matrix centroids, SearchContext job) {
    int size =
        (int)
            Math.min(
                (long) MIN_SAMPLE_ROWS_PER_CELL * centroids.rows, SAMPLE_BYTES / 4 / base.width());
    VectorBlock sample = job.phase("cluster", () -> base.sample(job.key("cells"), size, rows));
    return fill(base, KMeans.Clustering.of(centroids, sample), 4.0 * rows * base.width(), job);
  }

  /** The same index with a copy for every executor, which passes through the driver. */
  CellIndex replicated(SearchContext job) {
    IndexShard all = MemoryShard.join(shards.collect().stream().map(shard -> shard.value).toList());
    return new CellIndex(directory, shared, shards, job.share(new IndexReplica(directory, all)));
  }

  /** A sample of the rows, in which each copy of a vector counts. */
  VectorBlock sample(long key, int size) {
    VectorSample empty = VectorSample.empty(key, size, directory.width());
    double share = (size + 4 * Math.sqrt(size) + 4) / (double) directory.statistics().totalRows();
    return SearchContext.reduce(
            shards.map(
                shard ->
                    empty.merge(
                        shard.value.cellStream().map(cell -> empty.of(cell, share)).toList())),
            (first, second) -> first.merge(List.of(second)))
        .vectors();
  }

  /** The ids of all rows, a cell at a time. */
  JavaRDD<long[]> ids() {
    return shards.flatMap(shard -> shard.value.cellStream().map(VectorBlock::ids).iterator());
  }

  static Iterator<Tuple2<Integer, byte[]>> packed(Map<Integer, RoutedVectors> messages) {
    return Iterators.map(
        messages.entrySet().iterator(),
        entry -> new Tuple2<>(entry.getKey(), entry.getValue().pack()));
  }

  /** Gives the cells to shards, before their sizes are known. */
  static CellDirectory plan(
      Metric metric, KMeans.Clustering clustering, double bytes, SearchContext job) {
    return new CellDirectory(
        metric,
        clustering.centroids(),
        CellStatistics.empty(clustering.sizes().length),
        CellDirectory.shardStarts(clustering.sizes(), job.partitionsFor(bytes)));
  }

  /** The shards that these rows make up. */
  static JavaRDD<JavaSerialized<IndexShard>> gather(
      JavaRDD<VectorBlock> rows,
      Broadcast<JavaSerialized<CellDirectory>> planned,
      SearchContext job) {
    JavaPairRDD<Integer, byte[]> addressed =
        rows.mapPartitionsToPair(
            blocks -> {
              SearchContext.useOwnCores();
              Router router = new Router(planned.value().value);
              return Iterators.flatMap(blocks, block -> packed(router.assign(block)));
            });
    return job.scratch()
        .shuffle(addressed, planned.value().value.shards())
        .mapPartitionsWithIndex(
            (shard, messages) ->
                List.of(
                        new JavaSerialized<IndexShard>(
                            MemoryShard.of(
                                planned.value().value,
                                shard,
                                Iterators.map(messages, RoutedVectors::unpack))))
                    .iterator(),
            false);
  }

  /** Moves every row to the owner of its cell, and keeps it there. */
  static CellIndex fill(
      Vectors base, KMeans.Clustering clustering, double bytes, SearchContext job) {
    Metric metric = base.metric();
    CellDirectory planned = plan(metric, clustering, bytes, job);
    Broadcast<JavaSerialized<CellDirectory>> shared = job.share(planned);
    JavaRDD<JavaSerialized<IndexShard>> shards =
        job.scratch().cache(gather(base.blocks(), shared, job));
    CellStatistics statistics =
        job.phase(
            "assign",
            () ->
                SearchContext.reduce(
                    shards.map(
                        shard ->
                            CellStatistics.of(
                                shard.value, shared.value().value.centroids(), metric)),
                    CellStatistics::plus));
    CellDirectory directory = planned.with(statistics);
    job.metrics().cellSizes = statistics.rows();
    job.note("Put %,d rows into %,d cells.", statistics.totalRows(), directory.cells());
    return new CellIndex(directory, job.share(directory), shards, null);
  }
}
