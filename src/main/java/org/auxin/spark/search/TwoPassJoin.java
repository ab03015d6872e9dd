package org.auxin.spark.search;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.auxin.math.LongIndex;
import org.auxin.rounds.Bundle;
import org.auxin.search.Cutoff;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.Dispatch;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;
import org.auxin.search.join.CellScan;
import org.auxin.search.join.FinalistScan;
import org.auxin.search.join.NeighbourLists;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.SearchMetrics;
import org.auxin.search.join.Shortlists;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Shared;

/**
 * A join in two passes. The first compares codes, and gives each query a shortlist. A query then
 * travels whole only to the shards of its finalists, which measure their true distances.
 *
 * @param coded the shards of the first pass
 * @param partitions that gather the lists, by the hashes of the queries' ids
 */
record TwoPassJoin(
    IvfIndex index,
    Blocks<IndexShard> coded,
    Probing probing,
    int k,
    int partitions,
    SearchContext job) {
  /** Queries are routed this many at a time. */
  private static final int QUERIES_AT_ONCE = 8192;

  /** The lists of small messages are sent together, up to room for so many neighbours. */
  private static final int NEIGHBOURS_AT_ONCE = 1 << 19;

  /** The addressed lists of the index's own rows. */
  Blocks<Map.Entry<Integer, byte[]>> ofItself() {
    Shared<CellDirectory> directory = index.shared();
    int shards = index.directory().shards();
    Blocks<Shortlists> shortlists = ownShortlists();
    Blocks<Bundle> handed =
        Blocks.deliver(
            shortlists.mapPartitions(
                (shard, own) ->
                    Iterators.only(own).handOver(shard, directory.get().ordinalOwners())),
            shards,
            job.passing());
    Blocks<Map.Entry<Integer, Bundle>> decided =
        shortlists
            .mapPartitions((shard, own) -> Iterators.map(own, lists -> Map.entry(shard, lists)))
            .zipPartitions(
                handed,
                (owned, pairs) -> {
                  Map.Entry<Integer, Shortlists> own = Iterators.only(owned);
                  return own.getValue()
                      .decide(own.getKey(), directory.get().ordinalOwners(), pairs);
                });
    Blocks<Probes> journeys =
        shortlists.zipPartitions(
            Blocks.deliver(decided.named("choose the rows that travel"), shards, job.passing()),
            (own, pairs) -> List.of(Iterators.only(own).journeys(pairs)).iterator());
    Blocks<byte[]> inboxes =
        Blocks.deliver(
            index
                .shards()
                .zipPartitions(
                    journeys,
                    (owned, partners) ->
                        travel(Iterators.only(owned), Iterators.only(partners), directory.get()))
                .named("send rows to their finalists"),
            shards,
            job.passing());
    int count = k;
    int gatherers = partitions;
    return index
        .shards()
        .zip(shortlists, Map::entry)
        .zipPartitions(
            inboxes,
            (owned, messages) -> {
              Map.Entry<IndexShard, Shortlists> own = Iterators.only(owned);
              FinalistScan scan = new FinalistScan(directory.get(), own.getKey(), true, count);
              scan.scanOwn(own.getValue().atHome());
              return Iterators.then(
                  measured(scan, messages, directory.get(), gatherers),
                  () -> CellJoin.addressed(scan.cells(), NeighbourTable.byHash(gatherers)));
            })
        .named("measure finalists");
  }

  /** The addressed lists of about so many other queries. */
  Blocks<Map.Entry<Integer, byte[]>> ofQueries(Vectors queries, double count) {
    Shared<CellDirectory> directory = index.shared();
    Probing reach = probing;
    CellJoin join = CellJoin.of(index, Cutoff.nearest(reach.shortlist()), job);
    Blocks<VectorBlock> held =
        dealt(
            queries, job.partitionsFor(count * (4.0 * queries.width() + 16.0 * reach.shortlist())));
    Blocks<byte[]> visits =
        join.delivered(
            held.mapPartitions(
                (partition, own) -> route(Iterators.only(own), first(partition), join, reach)),
            job.passing());
    Blocks<byte[]> returned =
        Blocks.deliver(
            join.scan(coded, shortWidth(), visits, () -> number -> (int) (number >> Integer.SIZE)),
            held.partitions(),
            job.passing());
    Blocks<Map.Entry<Integer, byte[]>> travelling =
        held.mapPartitions(
                (partition, own) -> Iterators.map(own, block -> Map.entry(partition, block)))
            .zipPartitions(
                returned,
                (owned, lists) -> {
                  Map.Entry<Integer, VectorBlock> own = Iterators.only(owned);
                  Shortlists shortlists =
                      Shortlists.merge(
                          first(own.getKey()),
                          own.getValue().count(),
                          reach.shortlist(),
                          Iterators.map(lists, NeighbourTable::unpack));
                  return new Dispatch(directory.get().ordinalOwners())
                      .messages(own.getValue(), shortlists.finalists());
                });
    Blocks<byte[]> inboxes =
        Blocks.deliver(
            travelling.named("send queries to their finalists"), join.shards(), job.passing());
    int listed = k;
    int gatherers = partitions;
    return index
        .shards()
        .zipPartitions(
            inboxes,
            (owned, messages) ->
                measured(
                    new FinalistScan(directory.get(), Iterators.only(owned), false, listed),
                    messages,
                    directory.get(),
                    gatherers))
        .named("measure finalists");
  }

  /** Runs the first pass of a self-join, and frees all that it needed. */
  private Blocks<Shortlists> ownShortlists() {
    Shared<CellDirectory> directory = index.shared();
    int length = probing.shortlist();
    CellJoin.Gatherers owners =
        () -> {
          IntUnaryOperator shards = directory.get().ordinalOwners();
          return ordinal -> shards.applyAsInt((int) ordinal);
        };
    Blocks<Map.Entry<Integer, byte[]>> lists =
        CellJoin.of(index, Cutoff.nearest(length), job)
            .ofItself(coded, shortWidth(), probing, owners, job.passing());
    Blocks<Shortlists> shortlists =
        Blocks.deliver(lists, index.directory().shards(), job.passing())
            .perPartition(
                (shard, own) -> {
                  int[] cells = directory.get().shardStarts();
                  int[] ordinals = directory.get().ordinalStarts();
                  int first = ordinals[cells[shard]];
                  return Shortlists.merge(
                      first,
                      ordinals[cells[shard + 1]] - first,
                      length,
                      Iterators.map(own, NeighbourTable::unpack));
                })
            .cache("shortlists", job.scratch());
    job.phase(SearchMetrics.SEARCH, shortlists::count);
    job.passing().free();
    return shortlists;
  }

  private int shortWidth() {
    return index.directory().projection().shortWidth();
  }

  /**
   * One block of queries in each of so many partitions. A query's values fix its partition and its
   * id its place, so it has the same number whenever that is computed.
   */
  private Blocks<VectorBlock> dealt(Vectors queries, int count) {
    Shared<CellDirectory> directory = index.shared();
    return queries
        .blocks()
        .send(
            block -> {
              int[] to =
                  IntStream.range(0, block.count())
                      .map(query -> LongIndex.partitionOf(block.hash(query), count))
                      .toArray();
              return new Dispatch(partition -> partition)
                  .messages(block, new Probes(IntStream.rangeClosed(0, to.length).toArray(), to));
            },
            count,
            job.passing())
        .perPartition(
            (partition, messages) -> {
              VectorSelection all = new VectorSelection(directory.get().width());
              IvfIndex.unpacked(messages, directory.get())
                  .forEachRemaining(message -> all.addAll(message.vectors()));
              return all.buildDistinct();
            });
  }

  /** The number of a partition's first query. */
  private static long first(int partition) {
    return (long) partition << Integer.SIZE;
  }

  private static Iterator<Map.Entry<Integer, byte[]>> route(
      VectorBlock queries, long first, CellJoin join, Probing probing) {
    CellDirectory directory = join.directory().get();
    Router router = new Router(directory);
    Dispatch dispatch = Dispatch.toCells(directory);
    int step = Math.min(QUERIES_AT_ONCE, join.mostQueries());
    return Iterators.flatMap(
        Iterators.starts(queries.count(), step),
        from -> {
          VectorBlock some =
              directory
                  .projection()
                  .shorten(queries.slice(from, Math.min(queries.count(), from + step)));
          return dispatch.messages(
              router.encode(some, first + from),
              router.probes(some, probing, RoutedVectors.NO_HOME));
        });
  }

  private static Iterator<Map.Entry<Integer, byte[]>> travel(
      IndexShard shard, Probes partners, CellDirectory directory) {
    int[] ordinals = directory.ordinalStarts();
    int first = ordinals[shard.firstCell()];
    Dispatch dispatch = new Dispatch(directory.ordinalOwners());
    return Iterators.flatMap(
        CellJoin.cellsOf(shard),
        cell ->
            dispatch.messages(
                shard.cell(cell),
                partners.slice(ordinals[cell] - first, ordinals[cell + 1] - first)));
  }

  private static Iterator<Map.Entry<Integer, byte[]>> measured(
      FinalistScan scan, Iterator<byte[]> messages, CellDirectory directory, int partitions) {
    Iterator<CellScan.Tracked<NeighbourLists>> found =
        Iterators.map(
            IvfIndex.unpacked(messages, directory),
            message -> {
              CellScan.Tracked<NeighbourLists> lists = scan.scan(message);
              // The vectors are spent, and only their ids wait for the rest of the batch.
              return new CellScan.Tracked<>(lists.vectors().with(0, new float[0]), lists.found());
            });
    return Iterators.flatMap(
        Iterators.batches(found, lists -> lists.found().capacity(), NEIGHBOURS_AT_ONCE),
        batch -> CellJoin.addressed(batch, NeighbourTable.byHash(partitions)));
  }
}
