package org.auxin.spark.search;

import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.auxin.search.Cutoff;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probing;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.RecallTuner;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Shared;
import org.jspecify.annotations.Nullable;

/**
 * The stages of a top-k join on an index, once its probing is chosen. Each method returns packed
 * {@link NeighbourTable}s that are yet to be computed.
 */
record NeighbourStages(
    IvfIndex index,
    RecallTuner.Point point,
    Cutoff cutoff,
    ShuffleVolume volume,
    SearchContext job) {
  /** About the bytes of a row's number, bound and probes in a message. */
  private static final int ROUTING_BYTES = 20;

  /** The shards that hold a query's finalists are about this share of those that it probes. */
  private static final double FINALIST_SHARE = 0.3;

  /** Each row's neighbours among the other rows. */
  Blocks<byte[]> selfJoin() {
    double rows = (double) index.rows();
    Cutoff listed = cutoff.withSelf(true).among(index.rows());
    int partitions = job.partitionsFor(32.0 * listed.k() * rows);
    Probing probing = point.probing();
    Blocks<IndexShard> coded = firstPass();
    // A row's own shard costs no message, and of two finalists only one travels.
    volume.expectSearch(rows * bytesOfQuery(Math.max(0, point.shards() - 1), 0.6));
    Blocks<Map.Entry<Integer, byte[]>> lists;
    if (probing.isAll()) {
      lists = new GridJoin(index, job).neighbours(listed, partitions);
    } else if (coded != null) {
      lists = new TwoPassJoin(index, coded, probing, listed.k(), partitions, job).ofItself();
    } else {
      lists =
          CellJoin.of(index, listed, job)
              .ofItself(
                  index.shards(),
                  width(),
                  probing,
                  () -> NeighbourTable.byHash(partitions),
                  job.passing());
    }
    return gathered(lists, partitions, true);
  }

  /** The neighbours of about so many cached queries, which are shared out evenly enough. */
  Blocks<byte[]> join(Vectors queries, double count) {
    Cutoff listed = cutoff.among(index.rows());
    int partitions = job.partitionsFor(32.0 * listed.k() * count);
    Probing probing = point.probing();
    Blocks<IndexShard> coded = firstPass();
    Blocks<Map.Entry<Integer, byte[]>> lists;
    if (probing.isAll()) {
      lists =
          new GridJoin(index, job).neighbours(queries.blocks(), count, listed, partitions, volume);
    } else if (coded != null) {
      lists =
          new TwoPassJoin(index, coded, probing, listed.k(), partitions, job)
              .ofQueries(queries, count);
    } else {
      CellJoin join = CellJoin.of(index, listed, job);
      lists =
          join.scan(
              index.shards(),
              width(),
              join.route(queries, probing, job.passing()),
              () -> NeighbourTable.byHash(partitions));
    }
    return gathered(lists, partitions, false);
  }

  /** Announces the shuffles of {@link #join} for so many queries. */
  NeighbourStages announced(long queries) {
    // The exact join announces its own, which depend on its grid.
    if (!point.probing().isAll()) {
      volume.expectSearch(
          (double) queries
              * (bytesOfQuery(point.shards(), 1) + (firstPass() == null ? 0 : volume.rowBytes())));
    }
    return this;
  }

  /**
   * The same cached tables, with exact lists for the queries whose probes held fewer than k rows
   * that qualify.
   *
   * @param queries all of them, with or without their attributes
   */
  Blocks<byte[]> completed(
      Blocks<byte[]> tables,
      Blocks<VectorBlock> queries,
      AttributeTable attributes,
      boolean selfJoin) {
    Cutoff listed = cutoff.among(index.rows());
    AttributeTable lacking =
        attributes.without(
            tables.map(table -> NeighbourTable.unpack(table).queriesWith(listed.k())));
    job.note(
        "The probes of %,d queries held fewer than %,d rows that qualify, so those are searched for exactly.",
        lacking.rows(), listed.k());
    Blocks<VectorBlock> again =
        lacking
            .attach(queries, VectorBlock::ids, VectorBlock::under)
            .map(
                block ->
                    block.select(
                        IntStream.range(0, block.count())
                            .filter(
                                query -> Objects.requireNonNull(block.attributes).size(query) > 0)
                            .toArray()))
            .cache("queries that lack neighbours", job.passing());
    Blocks<Map.Entry<Integer, byte[]>> lists =
        new GridJoin(index, job)
            .neighbours(
                again,
                (double) lacking.rows(),
                listed.withSelf(selfJoin),
                tables.partitions(),
                volume);
    return NeighbourResults.merged(
        tables.zipPartitions(
            Blocks.deliver(lists, tables.partitions(), job.scratch()),
            (first, more) -> Iterators.then(first, () -> more)),
        listed,
        selfJoin);
  }

  /** The same where the queries lie, in a copy of the index. */
  Blocks<byte[]> inPlace(Shared<IndexReplica> replica, Vectors queries) {
    return CellJoin.of(index, cutoff.among(index.rows()), job)
        .inPlace(replica, queries, point.probing());
  }

  private Blocks<byte[]> gathered(
      Blocks<Map.Entry<Integer, byte[]>> lists, int partitions, boolean selfJoin) {
    return NeighbourResults.merged(
        Blocks.deliver(lists, partitions, job.scratch()), cutoff.among(index.rows()), selfJoin);
  }

  /**
   * The bytes that are shuffled for a query that visits so many shards, and travels to a share of
   * its finalists.
   */
  private double bytesOfQuery(double visits, double travelling) {
    double lists = NeighbourTable.ENTRY_BYTES * 2.0 * (cutoff.k() + point.probing().shortlist());
    return lists
        + visits
            * (firstPass() == null
                ? volume.rowBytes() + ROUTING_BYTES
                : index.directory().projection().shortWidth()
                    + ROUTING_BYTES
                    + FINALIST_SHARE * travelling * volume.rowBytes());
  }

  private @Nullable Blocks<IndexShard> firstPass() {
    return point.probing().shortlist() > 0 ? index.firstPass() : null;
  }

  private int width() {
    return index.directory().width();
  }
}
