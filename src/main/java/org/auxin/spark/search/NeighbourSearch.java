package org.auxin.spark.search;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.Probing;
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
  private static final long SMALL_BASE_BYTES = 16L << 20;

  /** Each row's neighbours among the other rows. */
  public Blocks<byte[]> selfJoin(Vectors input) {
    IvfBuilder base = IvfBuilder.of(input, true, job);
    long rows = base.rows();
    boolean exact = job.sizes().isExact(recall, rows, rows);
    return selfJoin(base.forJoin(exact, rows, (int) Math.min(k + 1, rows)), exact);
  }

  public Blocks<byte[]> selfJoin(StoredIndex stored) {
    long rows = stored.cells().rows();
    double wanted = cellRecall(stored);
    return new NeighbourSearch(k, wanted, job)
        .selfJoin(stored.cells(), job.sizes().isExact(wanted, rows, rows));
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
      return gather(scanAll(input, sample), 1, false);
    }
    IvfBuilder base = IvfBuilder.of(input, false, job);
    boolean exact = job.sizes().isExact(recall, base.rows(), statistics.rows());
    IvfIndex index = base.forJoin(exact, statistics.rows(), 0);
    Probing probing =
        exact
            ? Probing.ALL
            : job.phase(
                "tune",
                () ->
                    calibration(index, recall)
                        .againstAllCells(sample.slice(0, Math.min(sampleSize, sample.count()))));
    return join(index, queries, statistics, probing);
  }

  /** Each query's neighbours in an index, of which it reads only the cells that it probes. */
  public Blocks<byte[]> join(StoredIndex stored, Vectors asked) {
    Vectors queries = asked.cached(job);
    double wanted = cellRecall(stored);
    VectorStatistics statistics = measure(queries, RecallTuner.sampleSize(wanted, k));
    VectorBlock sample = statistics.sample().vectors();
    boolean few = statistics.rows() <= Math.min(sample.count(), RecallTuner.MIN_QUERIES);
    Probing probing =
        wanted == 1 || statistics.rows() == 0
            ? Probing.ALL
            : job.phase(
                "tune", () -> calibration(stored.cells(), wanted).againstNearCells(sample, few));
    return join(stored.cells(), queries, statistics, probing);
  }

  private Blocks<byte[]> selfJoin(IvfIndex index, boolean exact) {
    long rows = index.rows();
    job.metrics().queries = rows;
    Probing probing =
        exact
            ? Probing.ALL
            : job.phase(
                "tune", () -> calibration(index, recall).ofSelfJoin(OptionalDouble.empty()));
    int listed = (int) Math.min(k + 1, rows);
    int partitions = job.partitionsFor(32.0 * listed * (double) rows);
    return gather(CellJoin.ofItself(index, probing, listed, partitions, job), partitions, true);
  }

  private Blocks<byte[]> join(
      IvfIndex index, Vectors queries, VectorStatistics statistics, Probing probing) {
    long rows = index.rows();
    int listed = (int) Math.min(k, rows);
    boolean small =
        Math.max(rows, job.sizes().fewQueries()) < statistics.rows()
            && rows * 4 * queries.width() <= SMALL_BASE_BYTES;
    Shared<IndexReplica> replica =
        small && index.replica() == null ? index.replicate(job) : index.replica();
    // A few queries share out their work better by cell than by query.
    if (replica != null && statistics.rows() > job.sizes().fewQueries()) {
      return finish(
          CellJoin.inPlace(replica, statistics.balanced(queries), probing, listed), false);
    }
    int partitions = job.partitionsFor(32.0 * listed * (double) statistics.rows());
    return gather(
        CellJoin.ofQueries(index, statistics.spread(queries), probing, listed, partitions, job),
        partitions,
        false);
  }

  private Calibration calibration(IvfIndex index, double wanted) {
    return new Calibration(index, (int) Math.min(k, index.rows()), wanted, job);
  }

  private VectorStatistics measure(Vectors queries, int sampleSize) {
    return job.phase(
        "read",
        () -> {
          VectorStatistics statistics = VectorStatistics.of(queries, job.key("recall"), sampleSize);
          statistics.requireDistinctIds(queries, job);
          job.metrics().queries = statistics.rows();
          if (statistics.rows() == 0) {
            job.warn("There are no queries, so the result is empty.");
          }
          return statistics;
        });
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
        "The index's codes of %d bytes cannot reach a recall of %s: they find about %.2f of the %d nearest rows. Build it with more --bytes, or with none to keep the vectors.",
        stored.codeBytes(), recall, ceiling, k);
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
                    List.of(NeighbourScan.exact(metric, shared.get(), count, blocks)), 1));
  }

  private Blocks<byte[]> gather(
      Blocks<Map.Entry<Integer, byte[]>> lists, int partitions, boolean selfJoin) {
    long[] sizes = job.metrics().cellSizes;
    int count = sizes.length == 0 ? k : (int) Math.min(k, Arrays.stream(sizes).sum());
    return finish(
        merged(Blocks.deliver(lists, partitions, job.scratch()), count, selfJoin), selfJoin);
  }

  /** Each query's k nearest, of packed tables that hold all its lists in one partition. */
  public static Blocks<byte[]> merged(Blocks<byte[]> lists, int k, boolean selfJoin) {
    return lists
        .map(NeighbourTable::unpack)
        .mapPartitions((partition, tables) -> NeighbourTable.merge(tables, k, selfJoin).iterator())
        .map(NeighbourTable::pack);
  }

  /** Computes and caches the result. */
  private Blocks<byte[]> finish(Blocks<byte[]> found, boolean selfJoin) {
    Blocks<byte[]> tables = found.cache("neighbours", job.results());
    long neighbours =
        job.phase(
            SearchMetrics.SEARCH,
            () ->
                tables
                    .map(table -> (long) NeighbourTable.unpack(table).ids().length)
                    .reduce(Long::sum)
                    .orElse(0L));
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
