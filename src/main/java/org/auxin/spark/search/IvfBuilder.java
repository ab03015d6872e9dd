package org.auxin.spark.search;

import java.util.Optional;
import org.auxin.error.UserException;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.SearchFlags;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSample;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellStatistics;
import org.auxin.search.ivf.Centroids;
import org.auxin.search.ivf.Clustering;
import org.auxin.search.ivf.CodedShard;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.KMeans;
import org.auxin.search.join.FirstPassChoice;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Shared;
import org.auxin.table.parse.Wording;

/**
 * A base that is cached and counted, and the ways to make an {@link IvfIndex} of it.
 *
 * @param volume the bytes that moving its rows takes, and the room for them
 */
record IvfBuilder(Vectors base, long rows, ShuffleVolume volume, SearchContext job) {
  private static final int SAMPLE_ROWS_PER_CELL = 8;
  private static final int CELLS_PER_SHARD = 8;
  private static final int MAX_SHARDS_PER_CELL = 4;
  private static final int EXACT_CELL_ROWS = 512;

  /** A cell that fewer queries are near would get products that are too thin. */
  private static final int QUERIES_PER_CELL = 4;

  private static final int LLOYD_STEPS = 3;
  private static final int LLOYD_ROWS_PER_CELL = 128;

  /** Caches and counts a base, which must have rows. */
  static IvfBuilder of(Vectors input, boolean distinctIds, SearchContext job) {
    return job.phase(
        "read",
        () -> {
          ShuffleVolume volume = ShuffleVolume.before(input, job);
          Vectors cached = input.cached(job);
          VectorStatistics statistics = VectorStatistics.of(cached, 0, 1);
          if (statistics.rows() == 0) {
            throw Vectors.noRows(input.side());
          }
          if (distinctIds) {
            statistics.requireDistinctIds(cached, job);
          }
          return new IvfBuilder(
              statistics.spread(cached),
              statistics.rows(),
              volume.of(statistics.sample().vectors()),
              job);
        });
  }

  /** The index for an exact join, which needs just enough cells to share out its work. */
  IvfIndex forExactJoin(int k) {
    double cells =
        Math.min(
            (double) rows / EXACT_CELL_ROWS,
            Math.max(128, 16 * job.context().defaultParallelism()));
    return forJoin(Projection.none(base.width()), driverSample(cells), cells, k);
  }

  /**
   * The index in which a search for duplicates routes by the short vectors of a default self-join,
   * and compares whole ones.
   */
  IvfIndex forLinks() {
    double cells = (double) rows / job.sizes().rowsPerCell();
    VectorBlock sample = driverSample(cells);
    return forJoin(
        firstPass(sample, SearchFlags.K.unset(), SearchFlags.RECALL.unset(), true)
            .orElse(Projection.none(base.width())),
        sample,
        cells,
        0);
  }

  /**
   * The index for one approximate join, with a first pass if it may have one and that pays.
   * Otherwise short vectors only route.
   */
  IvfIndex forJoin(long queries, int k, double recall, boolean selfJoin, boolean mayShorten) {
    double cells =
        Math.min((double) rows / job.sizes().rowsPerCell(), (double) queries / QUERIES_PER_CELL);
    VectorBlock sample = driverSample(cells);
    Optional<Projection> projection = firstPass(sample, k, recall, selfJoin);
    IvfIndex index =
        forJoin(
            projection.orElse(Projection.none(base.width())), sample, cells, selfJoin ? k + 1 : 0);
    Shared<CellDirectory> directory = index.shared();
    return projection.isEmpty() || !mayShorten
        ? index
        : index.withFirstPass(
            index
                .shards()
                .<IndexShard>map(shard -> CodedShard.of(shard, directory.get()))
                .cache("codes of the first pass", job.passing()));
  }

  /**
   * An index to store. It serves many searches, so it pays for centroids that are improved on the
   * executors: a query then reads about 40% fewer rows.
   *
   * @param coded whether rows are stored as offsets from their centroids, which must then be means
   * @param heldOut the share of the rows that the centroids do not learn from
   */
  IvfIndex forStorage(boolean coded, double heldOut) {
    boolean refined = rows >= job.sizes().minRefinedRows();
    double wanted =
        Math.min(
            (refined ? 4 : 2) * Math.sqrt((double) rows),
            2.0 * (double) rows / job.sizes().rowsPerCell());
    Projection none = Projection.none(base.width());
    TwoLevelKMeans kMeans =
        new TwoLevelKMeans(
            base, rows, none, base.metric() == Metric.COSINE && !coded, heldOut, job);
    VectorBlock sample = driverSample(wanted);
    Clustering clustering =
        job.phase(
            "cluster",
            () -> {
              Clustering found =
                  kMeans.start(
                      sample, cells(wanted, none, 0), job.sizes().flatCells(), KMeans.BALANCED);
              try (LloydSteps lloyd =
                  kMeans.steps(found, (double) LLOYD_ROWS_PER_CELL * found.sizes().length)) {
                for (int step = 0; refined && step < LLOYD_STEPS; step++) {
                  found = lloyd.step(found).clustering();
                }
              }
              return found.ordered();
            });
    return fill(clustering, none, 0);
  }

  /** The rows in cells that exist already. */
  IvfIndex around(Centroids centroids) {
    VectorBlock sample =
        job.phase(
            "cluster",
            () -> sample("cells", affordable((long) SAMPLE_ROWS_PER_CELL * centroids.count())));
    return fill(Clustering.of(centroids, sample), Projection.none(base.width()), 0);
  }

  /** So many of the rows, in random order. */
  VectorBlock sample(String purpose, long size) {
    VectorSample empty = VectorSample.empty(job.key(purpose), (int) size, base.width());
    double share = ((double) size + 4 * Math.sqrt((double) size) + 16) / (double) rows;
    Metric metric = base.metric();
    String side = base.side();
    return empty
        .merge(
            base.pieces()
                .perPartition(
                    (partition, pieces) ->
                        empty.merge(
                            Iterators.toList(
                                Iterators.map(
                                    pieces, piece -> empty.of(piece, share, metric, side)))))
                .collect())
        .vectors();
  }

  /** At most so many rows, and no more than the driver may hold. */
  long affordable(long size) {
    return Math.min(size, job.sizes().sampleBytes() / Float.BYTES / base.width());
  }

  private VectorBlock driverSample(double cells) {
    long size =
        Math.max(
            FirstPassChoice.SAMPLE_ROWS, TwoLevelKMeans.sampleSize(cells, job.sizes().flatCells()));
    return job.phase("cluster", () -> sample("groups", affordable(size)));
  }

  private Optional<Projection> firstPass(
      VectorBlock sample, int k, double recall, boolean selfJoin) {
    FirstPassChoice choice =
        new FirstPassChoice(
            base.metric(), rows, bytes(0) / (double) job.sizes().shardBytes(), k, recall, selfJoin);
    return job.phase("cluster", () -> choice.choose(sample));
  }

  /** After it the base is no longer cached. Each row keeps so many neighbours beside it. */
  private IvfIndex forJoin(Projection projection, VectorBlock sample, double wantedCells, int k) {
    TwoLevelKMeans kMeans =
        new TwoLevelKMeans(base, rows, projection, base.metric() == Metric.COSINE, 0, job);
    int cells = cells(wantedCells, projection, k);
    IvfIndex index =
        fill(
            job.phase(
                "cluster",
                () ->
                    kMeans
                        .start(sample, cells, job.sizes().flatCells(), KMeans.BALANCED)
                        .ordered()),
            projection,
            k);
    base.release();
    return index;
  }

  /**
   * About the cells that are wanted, but several for each shard, and no more than the centroids
   * have room for.
   */
  private int cells(double wanted, Projection projection, int k) {
    double shards = bytes(k) / (double) job.sizes().shardBytes();
    long most = Math.max(1, job.sizes().centroidBytes() / Float.BYTES / projection.shortWidth());
    if (shards > MAX_SHARDS_PER_CELL * (double) most) {
      throw UserException.of(
          "%,d rows of %,d features are too many for one index, which takes %,d. Reduce their features, or search among fewer rows.",
          rows,
          base.width(),
          (long) ((double) rows * MAX_SHARDS_PER_CELL * (double) most / shards));
    }
    return (int) Math.max(1, Math.min((double) most, Math.max(wanted, CELLS_PER_SHARD * shards)));
  }

  private double bytes(int k) {
    return (double) rows * (4.0 * base.width() + 16.0 * Math.min(k, rows));
  }

  /** Moves every row to the owner of its cell, and keeps it there. */
  private IvfIndex fill(Clustering clustering, Projection projection, int k) {
    volume.expectHomes(rows);
    CellDirectory planned = clustering.plan(base.metric(), projection, job.partitionsFor(bytes(k)));
    Shared<CellDirectory> shared = job.share(planned);
    Blocks<IndexShard> shards =
        IvfIndex.gather(base.blocks(), planned, shared, job.scratch())
            .cache("cells of the index", job.scratch());
    CellStatistics statistics =
        job.phase(
            "assign",
            () ->
                CellStatistics.concatenate(
                    shards.map(shard -> CellStatistics.of(shard, shared.get())).collect()));
    CellDirectory directory = planned.with(statistics);
    job.metrics().cellSizes = statistics.rows();
    job.note(
        "Put %s into %s.",
        Wording.count(statistics.totalRows(), "row"), Wording.count(directory.cells(), "cell"));
    return new IvfIndex(directory, job.share(directory), shards, null, null);
  }
}
