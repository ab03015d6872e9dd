package org.auxin.spark.search;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.join.NeighbourScan;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.RecallSample;
import org.auxin.search.join.RecallTuner;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.rows.RowBlocks;
import org.jspecify.annotations.Nullable;

/**
 * Plans and runs a join of dense vectors. Each method returns packed {@link NeighbourTable}s that
 * are computed and cached. The plan follows from the data alone, so the cluster does not change the
 * result.
 */
public record NeighbourSearch(Cutoff cutoff, double recall, SearchContext job) {
  private static final long BROADCAST_BYTES = 64L << 20;

  /** A base of up to this share of a shard is copied to every executor, if the queries are more. */
  private static final int SMALL_BASES_PER_SHARD = 8;

  /** Each row's neighbours among the other rows. */
  public Blocks<byte[]> selfJoin(Vectors input) {
    IvfBuilder base = IvfBuilder.of(input.under(null), true, job);
    long rows = base.rows();
    boolean exact = job.sizes().isExact(recall, rows, rows);
    return selfJoin(
        exact
            ? base.forExactJoin(cutoff.k() + 1)
            : base.forJoin(rows, cutoff.among(rows).k(), recall, true, isPlain(input)),
        input.attributes(),
        exact,
        base.volume());
  }

  /** The same in an index. One that has vectors beside its codes is joined by the vectors. */
  public Blocks<byte[]> selfJoin(StoredIndex stored, @Nullable AttributeTable attributes) {
    long rows = stored.cells().rows();
    double wanted = cellRecall(stored);
    return new NeighbourSearch(cutoff, wanted, job)
        .selfJoin(
            stored.cells().withFirstPass(null),
            attributes,
            job.sizes().isExact(wanted, rows, rows),
            ShuffleVolume.ofFloats(stored.manifest().width(), job));
  }

  /** Each query's neighbours in a base that has no index. */
  public Blocks<byte[]> join(Vectors input, Vectors asked) {
    Vectors queries = asked.cached(job);
    long fitting = BROADCAST_BYTES / (4L * asked.width() + 16L * cutoff.k());
    int few =
        (int) Math.max(1, recall == 1 ? fitting : Math.min(job.sizes().fewQueries(), fitting));
    int sampleSize = RecallSample.size(recall, cutoff);
    VectorStatistics statistics = measure(queries, Math.max(few, sampleSize));
    VectorBlock sample = statistics.sample().vectors();
    if (statistics.rows() <= few) {
      if (recall < 1) {
        job.note("Searching exactly, since so few queries do not pay for an index.");
      }
      Blocks<byte[]> lists =
          Blocks.deliver(
              scanAll(input, queries.attach(VectorSelection.distinct(sample))), 1, job.scratch());
      return NeighbourResults.of(NeighbourResults.merged(lists, cutoff, false), job)
          .explained(cutoff, queries.attributes() != null, false, job);
    }
    IvfBuilder base = IvfBuilder.of(input.under(null), false, job);
    long rows = base.rows();
    boolean exact = job.sizes().isExact(recall, rows, statistics.rows());
    boolean small =
        queries.attributes() == null
            && rows < statistics.rows()
            && rows * Float.BYTES * asked.width() * SMALL_BASES_PER_SHARD
                <= job.sizes().shardBytes();
    IvfIndex built =
        exact
            ? base.forExactJoin(0)
            : base.forJoin(
                statistics.rows(), cutoff.among(rows).k(), recall, false, isPlain(queries));
    IvfIndex index =
        small ? built.withFirstPass(null).replicated(job) : built.under(input.attributes(), job);
    RecallTuner.Point point =
        exact
            ? RecallTuner.Point.EXACT
            : job.phase(
                "tune",
                () ->
                    calibration(index, recall)
                        .againstAllCells(
                            queries.attach(sample.slice(0, Math.min(sampleSize, sample.count())))));
    return join(index, queries, statistics, point);
  }

  /** Each query's neighbours in an index, of which it reads only the cells that it probes. */
  public Blocks<byte[]> join(StoredIndex stored, Vectors asked) {
    Vectors queries = asked.cached(job);
    double wanted = cellRecall(stored);
    IvfIndex index = isPlain(queries) ? stored.cells() : stored.cells().withFirstPass(null);
    Optional<Blocks<byte[]>> found =
        stored
            .tuning()
            .filter(tuning -> wanted < 1 && isPlain(queries))
            .flatMap(tuning -> tuning.of(cutoff.among(index.rows()).k(), wanted))
            .filter(setting -> !setting.point().isNoQuickerThanExact(false))
            .flatMap(
                setting -> new RememberedSearch(calibration(index, wanted), setting).of(queries));
    if (found.isPresent()) {
      return found.get();
    }
    VectorStatistics statistics = measure(queries, RecallSample.size(wanted, cutoff));
    VectorBlock sample = statistics.sample().vectors();
    boolean few = statistics.rows() <= Math.min(sample.count(), RecallSample.MIN_QUERIES);
    RecallTuner.Point point =
        wanted == 1
                || statistics.rows() == 0
                || (!isPlain(queries) && statistics.rows() <= sample.count())
            ? RecallTuner.Point.EXACT
            : job.phase(
                "tune",
                () ->
                    isPlain(queries)
                        ? calibration(index, wanted).againstNearCells(sample, few)
                        : calibration(index, wanted).againstAllCells(queries.attach(sample)));
    return join(index, queries, statistics, point);
  }

  /** A first pass and a remembered tuning know nothing of conditions or of a radius. */
  private boolean isPlain(Vectors queries) {
    return queries.attributes() == null && !cutoff.hasRadius();
  }

  private Blocks<byte[]> selfJoin(
      IvfIndex plain, @Nullable AttributeTable attributes, boolean exact, ShuffleVolume volume) {
    job.metrics().queries = plain.rows();
    IvfIndex index = plain.under(attributes, job);
    RecallTuner.Point point =
        exact
            ? RecallTuner.Point.EXACT
            : job.phase("tune", () -> calibration(index, recall).ofSelfJoin(attributes));
    NeighbourStages stages = new NeighbourStages(index, point, cutoff, volume, job);
    return finish(
        stages,
        stages.selfJoin(),
        () -> index.shards().flatMap(shard -> shard.cellStream().iterator()),
        attributes,
        true);
  }

  private Blocks<byte[]> join(
      IvfIndex index, Vectors queries, VectorStatistics statistics, RecallTuner.Point point) {
    NeighbourStages stages =
        new NeighbourStages(
            index,
            point,
            cutoff,
            ShuffleVolume.ofFloats(queries.width(), job).of(statistics.sample().vectors()),
            job);
    Shared<IndexReplica> replica = index.replica();
    // A few queries share out their work better by cell than by query.
    Blocks<byte[]> found =
        replica != null
                && queries.attributes() == null
                && statistics.rows() > job.sizes().fewQueries()
            ? stages.inPlace(replica, statistics.balanced(queries))
            : stages
                .announced(statistics.rows())
                .join(statistics.spread(queries), (double) statistics.rows());
    return finish(stages, found, () -> queries.under(null).blocks(), queries.attributes(), false);
  }

  private Calibration calibration(IvfIndex index, double wanted) {
    return new Calibration(index, cutoff.among(index.rows()), wanted, job);
  }

  private VectorStatistics measure(Vectors queries, int sampleSize) {
    return job.phase(
        "read",
        () -> VectorStatistics.of(queries, job.key("recall"), sampleSize).asQueries(queries, job));
  }

  /** The recall that the cells must give, so that the recall holds after the codes' own losses. */
  private double cellRecall(StoredIndex stored) {
    job.metrics().cellSizes = stored.cells().directory().statistics().rows();
    double ceiling = stored.codeRecall(cutoff.k());
    job.metrics().codeRecall = ceiling;
    if (ceiling >= recall) {
      return Math.min(recall / ceiling, Math.max(recall, 0.99));
    }
    job.warn(
        "The index's codes of %d bytes cannot reach a recall of %s: they find about %.2f of the %d nearest rows. Build it with more --bytes, or with --rerank to keep the vectors too.",
        stored.manifest().codeBytes(), recall, ceiling, cutoff.k());
    return recall;
  }

  /** Passes the base by the queries once, where it lies. */
  private Blocks<Map.Entry<Integer, byte[]>> scanAll(Vectors base, VectorBlock queries) {
    Shared<VectorBlock> shared = job.share(queries);
    Metric metric = base.metric();
    Cutoff kept = cutoff;
    return (base.attributes() == null ? base : base.cached(job))
        .moved(RowBlocks::onEveryCore)
        .blocks()
        .mapPartitions(
            (partition, blocks) ->
                CellJoin.addressed(
                    List.of(NeighbourScan.exact(metric, shared.get(), kept, blocks)), id -> 0));
  }

  /**
   * Computes and caches the result. Conditions can leave a query too few rows in its probes, and it
   * then gets an exact search.
   */
  private Blocks<byte[]> finish(
      NeighbourStages stages,
      Blocks<byte[]> found,
      Supplier<Blocks<VectorBlock>> queries,
      @Nullable AttributeTable attributes,
      boolean selfJoin) {
    NeighbourResults results = NeighbourResults.of(found, job);
    if (attributes != null && results.lack(cutoff, job) && !stages.point().probing().isAll()) {
      results =
          NeighbourResults.of(
              stages.completed(results.tables(), queries.get(), attributes, selfJoin), job);
    }
    return results.explained(cutoff, attributes != null, selfJoin, job);
  }
}
