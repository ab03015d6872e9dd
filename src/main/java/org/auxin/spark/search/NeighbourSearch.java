package org.auxin.spark.search;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.join.NeighbourScan;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.RecallTuner;
import org.auxin.search.join.SearchMetrics;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.rows.RowBlocks;

/**
 * Plans and runs a top-k join. Each method returns packed {@link NeighbourTable}s that are computed
 * and cached. The plan follows from the data alone, so the cluster does not change the result.
 */
public record NeighbourSearch(int k, double recall, SearchContext job) {
  private static final long BROADCAST_BYTES = 64L << 20;

  /** A base of up to this share of a shard is copied to every executor, if the queries are more. */
  private static final int SMALL_BASES_PER_SHARD = 8;

  /** Each row's neighbours among the other rows. */
  public Blocks<byte[]> selfJoin(Vectors input) {
    IvfBuilder base = IvfBuilder.of(input, true, job);
    long rows = base.rows();
    boolean exact = job.sizes().isExact(recall, rows, rows);
    return selfJoin(
        exact ? base.forExactJoin(k + 1) : base.forJoin(rows, listed(rows), recall, true),
        exact,
        base.volume());
  }

  /** The same in an index. One that has vectors beside its codes is joined by the vectors. */
  public Blocks<byte[]> selfJoin(StoredIndex stored) {
    long rows = stored.cells().rows();
    double wanted = cellRecall(stored);
    return new NeighbourSearch(k, wanted, job)
        .selfJoin(
            stored.cells().withFirstPass(null),
            job.sizes().isExact(wanted, rows, rows),
            ShuffleVolume.ofFloats(stored.manifest().width(), job));
  }

  /** Each query's neighbours in a base that has no index. */
  public Blocks<byte[]> join(Vectors input, Vectors asked) {
    Vectors queries = asked.cached(job);
    long fitting = BROADCAST_BYTES / (4L * asked.width() + 16L * k);
    int few =
        (int) Math.max(1, recall == 1 ? fitting : Math.min(job.sizes().fewQueries(), fitting));
    int sampleSize = RecallTuner.sampleSize(recall, k);
    VectorStatistics statistics = measure(queries, Math.max(few, sampleSize));
    VectorBlock sample = statistics.sample().vectors();
    if (statistics.rows() <= few) {
      if (recall < 1) {
        job.note("Searching exactly, since so few queries do not pay for an index.");
      }
      return finish(
          merged(Blocks.deliver(scanAll(input, sample), 1, job.scratch()), k, false), false);
    }
    IvfBuilder base = IvfBuilder.of(input, false, job);
    long rows = base.rows();
    boolean exact = job.sizes().isExact(recall, rows, statistics.rows());
    boolean small =
        rows < statistics.rows()
            && rows * Float.BYTES * asked.width() * SMALL_BASES_PER_SHARD
                <= job.sizes().shardBytes();
    IvfIndex built =
        exact ? base.forExactJoin(0) : base.forJoin(statistics.rows(), listed(rows), recall, false);
    IvfIndex index = small ? built.withFirstPass(null).replicated(job) : built;
    RecallTuner.Point point =
        exact
            ? RecallTuner.Point.EXACT
            : job.phase(
                "tune",
                () ->
                    calibration(index, recall)
                        .againstAllCells(sample.slice(0, Math.min(sampleSize, sample.count()))));
    return join(index, queries, statistics, point);
  }

  /** Each query's neighbours in an index, of which it reads only the cells that it probes. */
  public Blocks<byte[]> join(StoredIndex stored, Vectors asked) {
    Vectors queries = asked.cached(job);
    double wanted = cellRecall(stored);
    IvfIndex index = stored.cells();
    Optional<Blocks<byte[]>> found =
        stored
            .tuning()
            .filter(tuning -> wanted < 1)
            .flatMap(tuning -> tuning.of(listed(index.rows()), wanted))
            .filter(setting -> !setting.point().isNoQuickerThanExact(false))
            .flatMap(
                setting -> new RememberedSearch(calibration(index, wanted), setting).of(queries));
    if (found.isPresent()) {
      return found.get();
    }
    VectorStatistics statistics = measure(queries, RecallTuner.sampleSize(wanted, k));
    VectorBlock sample = statistics.sample().vectors();
    boolean few = statistics.rows() <= Math.min(sample.count(), RecallTuner.MIN_QUERIES);
    RecallTuner.Point point =
        wanted == 1 || statistics.rows() == 0
            ? RecallTuner.Point.EXACT
            : job.phase("tune", () -> calibration(index, wanted).againstNearCells(sample, few));
    return join(index, queries, statistics, point);
  }

  /** Each query's k nearest, of packed tables that hold all its lists in one partition. */
  public static Blocks<byte[]> merged(Blocks<byte[]> lists, int k, boolean selfJoin) {
    return lists
        .map(NeighbourTable::unpack)
        .mapPartitions((partition, tables) -> NeighbourTable.merge(tables, k, selfJoin).iterator())
        .map(NeighbourTable::pack);
  }

  private Blocks<byte[]> selfJoin(IvfIndex index, boolean exact, ShuffleVolume volume) {
    job.metrics().queries = index.rows();
    RecallTuner.Point point =
        exact
            ? RecallTuner.Point.EXACT
            : job.phase(
                "tune", () -> calibration(index, recall).ofSelfJoin(OptionalDouble.empty()));
    return finish(new NeighbourStages(index, point, k, volume, job).selfJoin(), true);
  }

  private Blocks<byte[]> join(
      IvfIndex index, Vectors queries, VectorStatistics statistics, RecallTuner.Point point) {
    NeighbourStages stages =
        new NeighbourStages(
            index,
            point,
            k,
            ShuffleVolume.ofFloats(queries.width(), job).of(statistics.sample().vectors()),
            job);
    Shared<IndexReplica> replica = index.replica();
    // A few queries share out their work better by cell than by query.
    return finish(
        replica != null && statistics.rows() > job.sizes().fewQueries()
            ? stages.inPlace(replica, statistics.balanced(queries))
            : stages
                .announced(statistics.rows())
                .join(statistics.spread(queries), (double) statistics.rows()),
        false);
  }

  private int listed(long rows) {
    return (int) Math.min(k, rows);
  }

  private Calibration calibration(IvfIndex index, double wanted) {
    return new Calibration(index, listed(index.rows()), wanted, job);
  }

  private VectorStatistics measure(Vectors queries, int sampleSize) {
    return job.phase(
        "read",
        () -> VectorStatistics.of(queries, job.key("recall"), sampleSize).asQueries(queries, job));
  }

  /** The recall that the cells must give, so that the recall holds after the codes' own losses. */
  private double cellRecall(StoredIndex stored) {
    job.metrics().cellSizes = stored.cells().directory().statistics().rows();
    double ceiling = stored.codeRecall(k);
    job.metrics().codeRecall = ceiling;
    if (ceiling >= recall) {
      return Math.min(recall / ceiling, Math.max(recall, 0.99));
    }
    job.warn(
        "The index's codes of %d bytes cannot reach a recall of %s: they find about %.2f of the %d nearest rows. Build it with more --bytes, or with --rerank to keep the vectors too.",
        stored.manifest().codeBytes(), recall, ceiling, k);
    return recall;
  }

  /** Passes the base by the queries once, where it lies. */
  private Blocks<Map.Entry<Integer, byte[]>> scanAll(Vectors base, VectorBlock queries) {
    Shared<VectorBlock> shared = job.share(VectorSelection.distinct(queries));
    Metric metric = base.metric();
    int count = k;
    return base.moved(RowBlocks::onEveryCore)
        .blocks()
        .mapPartitions(
            (partition, blocks) ->
                CellJoin.addressed(
                    List.of(NeighbourScan.exact(metric, shared.get(), count, blocks)), id -> 0));
  }

  /** Computes and caches the result. */
  private Blocks<byte[]> finish(Blocks<byte[]> found, boolean selfJoin) {
    Blocks<byte[]> tables = found.cache("neighbours", job.results());
    long neighbours =
        job.phase(
            SearchMetrics.SEARCH,
            () -> tables.map(NeighbourTable::neighboursIn).reduce(Long::sum).orElse(0L));
    job.passing().free();
    long queries = job.metrics().queries;
    if (neighbours == 0 && queries > 0 && !selfJoin) {
      throw Vectors.noRows("the base");
    }
    if (neighbours < queries * k) {
      job.warn(
          "--k is %d, but there are only %d %s, so each query gets them all.",
          k, neighbours / queries, selfJoin ? "other rows" : "rows in the base");
    }
    return tables;
  }
}
