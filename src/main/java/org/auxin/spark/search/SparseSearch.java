package org.auxin.spark.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.math.LongIndex;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.SearchRows;
import org.auxin.search.join.LinkScan;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.RecallTuner;
import org.auxin.search.join.SearchMetrics;
import org.auxin.search.sparse.Effort;
import org.auxin.search.sparse.SparseBlock;
import org.auxin.search.sparse.SparseShard;
import org.auxin.search.sparse.SparseTuning;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Shared;
import org.jspecify.annotations.Nullable;

/**
 * The join of sparse rows. Each side is cut into shards by the hashes of its rows, so copies meet
 * and the cluster does not change the result. A task indexes one shard of the base, and passes some
 * of the queries by it.
 */
record SparseSearch(double recall, SearchContext job) {
  /** A shard's index takes about this many times the bytes of its rows. */
  private static final double INDEX_GROWTH = 2.5;

  private static final int TILES_PER_CORE = 2;

  /** A side's cached shards. */
  private record Shards(Blocks<SparseBlock> blocks, long rows) {}

  /** The work on a run of one block of queries. */
  private interface Tile<R> extends Serializable {
    Iterator<R> search(SparseShard base, SparseBlock queries, int from, int to);
  }

  /** Each query's neighbours in the base or, with no queries, each row's among the others. */
  Blocks<byte[]> neighbours(Vectors input, @Nullable Vectors others, Cutoff wanted) {
    boolean selfJoin = others == null;
    Vectors rows = input.cached(job);
    Vectors asked = others == null ? rows : others.cached(job);
    Shards base = shards(rows, selfJoin);
    if (base.rows == 0) {
      throw Vectors.noRows(rows.side());
    }
    Shards queries = selfJoin ? base : shards(asked, true);
    job.metrics().queries = queries.rows;
    Cutoff cutoff = wanted.among(base.rows);
    Effort effort = tuned(base, asked, queries.rows, selfJoin, cutoff);
    int partitions = job.partitionsFor(32.0 * cutoff.k() * (double) queries.rows);
    ShuffleVolume.ofFloats(0, job)
        .expectSearch(
            (double) queries.rows
                * base.blocks.partitions()
                * (cutoff.hasRadius() ? 1 : cutoff.k())
                * NeighbourTable.ENTRY_BYTES);
    Blocks<Map.Entry<Integer, byte[]>> lists =
        tiles(
            base,
            queries,
            (shard, block, from, to) ->
                Iterators.flatMap(
                    shard.neighbours(block, from, to, cutoff.withSelf(selfJoin), effort),
                    found ->
                        CellJoin.addressed(List.of(found), NeighbourTable.byHash(partitions))));
    return NeighbourResults.of(
            NeighbourResults.merged(
                Blocks.deliver(lists, partitions, job.scratch()), cutoff, selfJoin),
            job)
        .explained(wanted, asked.attributes() != null, selfJoin, job);
  }

  /** As {@link DuplicateSearch#links}. */
  Blocks<Map.Entry<Integer, long[]>> links(Vectors input, double within, int partitions) {
    Vectors rows = input.cached(job);
    Shards base = shards(rows, true);
    job.metrics().queries = base.rows;
    double limit = rows.metric().inner(within);
    Effort effort = tuned(base, rows, base.rows, true, LinkScan.tunedOn(limit));
    return tiles(
        base,
        base,
        (shard, block, from, to) -> {
          IdMessages found = new IdMessages(partitions);
          shard.link(block, from, to, limit, effort, found::addLink);
          return found.finish();
        });
  }

  private Shards shards(Vectors rows, boolean distinctIds) {
    VectorStatistics statistics = job.phase("read", () -> VectorStatistics.of(rows, 0, 0));
    if (distinctIds) {
      statistics.requireDistinctIds(rows, job);
    }
    int count =
        (int)
            Math.max(
                1,
                Math.ceil(
                    INDEX_GROWTH
                        * (double) statistics.bytes()
                        / (double) job.sizes().shardBytes()));
    Metric metric = rows.metric();
    String side = rows.side();
    int width = rows.width();
    Blocks<SparseBlock> blocks =
        rows.rows()
            .send(
                piece ->
                    piece.split(
                        row ->
                            LongIndex.partitionOf(
                                SparseBlock.hash(piece.block().rows().row(row).sparse()), count)),
                count,
                job.scratch())
            .perPartition(
                (shard, pieces) ->
                    SparseBlock.of(
                        SearchRows.joined(Iterators.toList(pieces), width), metric, side))
            .cache("shards of " + side, job.scratch());
    job.phase("assign", blocks::count);
    return new Shards(blocks, statistics.rows());
  }

  private Effort tuned(Shards base, Vectors queries, long count, boolean selfJoin, Cutoff cutoff) {
    if (job.sizes().isExact(recall, base.rows, count) || count <= job.sizes().fewQueries()) {
      return Effort.EXACT;
    }
    SparseTuning tuning = job.phase("tune", () -> tuning(base, queries, selfJoin, cutoff));
    Effort effort = tuning.effort();
    if (effort.isExact()) {
      job.note("This recall needs most of the postings, so the exact search is as quick.");
      return effort;
    }
    long candidates = (long) effort.candidates() * base.blocks.partitions();
    job.metrics().basis = SearchMetrics.Basis.MEASURED;
    job.metrics().chosen =
        RecallTuner.Point.of(
            tuning.recall(), Math.min(1, (double) candidates / (double) base.rows));
    String way =
        String.format(
            Locale.ROOT,
            "up to %,d postings of its %s, and measures up to %,d candidates",
            (long) effort.postings() * base.blocks.partitions(),
            effort.sketched() ? "MinHash sketch" : "rarest features",
            candidates);
    job.metrics().facts.put("a query reads", way);
    job.note("A query reads %s.", way);
    return effort;
  }

  private SparseTuning tuning(Shards base, Vectors queries, boolean selfJoin, Cutoff cutoff) {
    SearchRows some = queries.sample(job.key("recall"), SparseTuning.sampleSize(recall, cutoff));
    AttributeTable attributes = queries.attributes();
    Shared<SparseBlock> sample =
        job.share(
            SparseBlock.ofSample(
                new SearchRows(some.block(), attributes == null ? null : attributes.of(some.ids())),
                queries.metric(),
                queries.side()));
    NeighbourTable evidence =
        base.blocks
            .map(shard -> SparseTuning.evidence(shard, sample.get(), selfJoin, cutoff))
            .reduce((first, second) -> first.merge(second, cutoff.forTuning()))
            .orElseThrow();
    return SparseTuning.of(evidence, sample.get(), cutoff, recall);
  }

  /**
   * Each shard of the base has a few tasks, which share out the queries' shards, or slices of them
   * if they are too few.
   */
  private <R> Blocks<R> tiles(Shards base, Shards queries, Tile<R> tile) {
    int shards = base.blocks.partitions();
    int blocks = queries.blocks.partitions();
    int wanted = (TILES_PER_CORE * job.context().defaultParallelism() - 1) / shards + 1;
    int runs = Math.min(wanted, blocks);
    int slices = wanted / runs;
    List<int[]> bases = new ArrayList<>();
    List<int[]> asked = new ArrayList<>();
    for (int task = 0; task < shards * runs * slices; task++) {
      bases.add(new int[] {task / slices / runs});
      asked.add(
          IntStream.iterate(task / slices % runs, block -> block < blocks, block -> block + runs)
              .toArray());
    }
    return base.blocks
        .picking(bases)
        .mapPartitions((task, own) -> Iterators.map(own, shard -> Map.entry(task % slices, shard)))
        .zipPartitions(
            queries.blocks.picking(asked),
            (own, some) -> {
              Map.Entry<Integer, SparseBlock> task = Iterators.only(own);
              SparseShard shard = new SparseShard(task.getValue());
              long slice = task.getKey();
              return Iterators.flatMap(
                  some,
                  block ->
                      tile.search(
                          shard,
                          block,
                          (int) (slice * block.count() / slices),
                          (int) ((slice + 1) * block.count() / slices)));
            })
        .named("scan postings");
  }
}
