package org.auxin.spark.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.LongToIntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.auxin.search.Cutoff;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.Dispatch;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;
import org.auxin.search.join.CellScan;
import org.auxin.search.join.NeighbourLists;
import org.auxin.search.join.NeighbourScan;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;

/**
 * The stages of a search of cells: queries go to the owners of the cells that they probe, and each
 * owner's lists go to the partition that gathers the query's. The cells hold whole vectors, or
 * those of a first pass.
 *
 * @param shards the number of the owners
 * @param cutoff what the lists keep
 * @param batchBytes a shard takes its queries in batches of about this size
 */
record CellJoin(Shared<CellDirectory> directory, int shards, Cutoff cutoff, long batchBytes)
    implements Serializable {

  /** Gives a task the function from a query's id to the partition that gathers its lists. */
  interface Gatherers extends Supplier<LongToIntFunction>, Serializable {}

  /**
   * For each of a shard's cells, what its rows found in that shard, and their probes of the others.
   */
  private record Local(List<NeighbourLists> lists, List<Probes> remaining)
      implements Serializable {}

  static CellJoin of(IvfIndex index, Cutoff cutoff, SearchContext job) {
    return new CellJoin(
        index.shared(), index.directory().shards(), cutoff, job.sizes().batchBytes());
  }

  /** For each shard, the messages of the whole queries that probe it. */
  Blocks<byte[]> route(Vectors queries, Probing probing, Scratch scratch) {
    return delivered(
        queries
            .blocks()
            .mapPartitions(
                (partition, blocks) -> {
                  Router router = new Router(directory.get());
                  Dispatch dispatch = Dispatch.toCells(directory.get());
                  return Iterators.flatMap(
                      limited(blocks),
                      block ->
                          dispatch.messages(
                              block, router.probes(block, probing, RoutedVectors.NO_HOME)));
                }),
        scratch);
  }

  /** The lists that each shard has for the queries that it was sent. */
  Blocks<Map.Entry<Integer, byte[]>> scan(
      Blocks<IndexShard> cells, int width, Blocks<byte[]> inboxes, Gatherers gatherers) {
    return cells
        .zipPartitions(
            inboxes,
            (owned, messages) ->
                scanned(
                    scanOf(Iterators.only(owned), width, false),
                    IvfIndex.unpacked(messages, directory.get()),
                    gatherers.get()))
        .named("scan cells");
  }

  /** The whole lists of some queries, found where they lie. */
  Blocks<byte[]> inPlace(Shared<IndexReplica> replica, Vectors queries, Probing probing) {
    return queries
        .blocks()
        .mapPartitions(
            (partition, blocks) -> {
              Router router = new Router(directory.get());
              Iterator<RoutedVectors> routed =
                  Iterators.map(
                      limited(blocks),
                      block ->
                          RoutedVectors.of(
                              block, router.probes(block, probing, RoutedVectors.NO_HOME)));
              return Iterators.map(
                  scanned(
                      scanOf(replica.get().cells(), directory.get().width(), false),
                      routed,
                      id -> 0),
                  Map.Entry::getValue);
            });
  }

  /**
   * The lists of the cells' own rows, each of which finds itself too. A shard first searches
   * itself, so a row travels with a bound, and the other shards return only what improves on that.
   */
  Blocks<Map.Entry<Integer, byte[]>> ofItself(
      Blocks<IndexShard> cells, int width, Probing probing, Gatherers gatherers, Scratch scratch) {
    Blocks<Local> local =
        cells
            .map(shard -> searchOwn(shard, width, probing))
            .cache("neighbours within each shard", scratch);
    Blocks<Map.Entry<IndexShard, Local>> both = cells.zip(local, Map::entry);
    Blocks<byte[]> inboxes =
        delivered(both.flatMap(own -> visits(own.getKey(), own.getValue())), scratch);
    return both.zipPartitions(
            inboxes,
            (owned, messages) -> {
              Map.Entry<IndexShard, Local> own = Iterators.only(owned);
              NeighbourScan scan = scanOf(own.getKey(), width, true);
              scan.resume(own.getValue().lists.stream().map(NeighbourLists::copy).toList());
              LongToIntFunction to = gatherers.get();
              return Iterators.then(
                  scanned(scan, IvfIndex.unpacked(messages, directory.get()), to),
                  () -> addressed(scan.cells(), to));
            })
        .named("scan cells");
  }

  /** For each shard, the messages of the cells' own rows that probe it, its own among them. */
  Blocks<byte[]> routeOwnRows(Blocks<IndexShard> cells, Probing probing, Scratch scratch) {
    return delivered(
        cells.mapPartitions(
            (number, owned) -> {
              IndexShard shard = Iterators.only(owned);
              Router router = new Router(directory.get());
              Dispatch dispatch = Dispatch.toCells(directory.get());
              return Iterators.flatMap(
                  cellsOf(shard),
                  cell -> {
                    VectorBlock rows = shard.cell(cell);
                    Probes probes = router.probes(rows, probing, cell);
                    byte[] own =
                        RoutedVectors.ofOwn(cell, probes.within(shard.firstCell(), shard.endCell()))
                            .pack();
                    return Iterators.then(
                        List.of(Map.entry(number, own)).iterator(),
                        () ->
                            dispatch.messages(
                                rows, probes.outside(shard.firstCell(), shard.endCell())));
                  });
            }),
        scratch);
  }

  Iterator<List<RoutedVectors>> batches(Iterator<RoutedVectors> messages) {
    return Iterators.batches(messages, message -> message.bytes(cutoff.k()), batchBytes);
  }

  /** The addressed lists of the queries in some messages. */
  Iterator<Map.Entry<Integer, byte[]>> scanned(
      NeighbourScan scan, Iterator<RoutedVectors> messages, LongToIntFunction gatherers) {
    return Iterators.flatMap(batches(messages), batch -> addressed(scan.scan(batch), gatherers));
  }

  NeighbourScan scanOf(IndexShard shard, int width, boolean selfJoin) {
    return new NeighbourScan(directory.get().metric(), width, shard, selfJoin, cutoff);
  }

  /** Cuts blocks so that the lists of one fit into a batch, however large k is. */
  Iterator<VectorBlock> limited(Iterator<VectorBlock> blocks) {
    return Iterators.flatMap(
        blocks,
        block ->
            block.count() <= mostQueries()
                ? List.of(block).iterator()
                : Iterators.map(
                    Iterators.starts(block.count(), mostQueries()),
                    from -> block.slice(from, Math.min(block.count(), from + mostQueries()))));
  }

  int mostQueries() {
    return (int) Math.max(1, batchBytes / 16 / cutoff.k());
  }

  Blocks<byte[]> delivered(Blocks<Map.Entry<Integer, byte[]>> routed, Scratch scratch) {
    return Blocks.deliver(routed.named("route queries"), shards, scratch);
  }

  static Iterator<Map.Entry<Integer, byte[]>> addressed(
      List<CellScan.Tracked<NeighbourLists>> blocks, LongToIntFunction gatherers) {
    return Iterators.map(
        NeighbourTable.address(blocks, gatherers),
        sent -> Map.entry(sent.getKey(), sent.getValue().pack()));
  }

  static Iterator<Integer> cellsOf(IndexShard shard) {
    return IntStream.range(shard.firstCell(), shard.endCell()).iterator();
  }

  private Local searchOwn(IndexShard shard, int width, Probing probing) {
    NeighbourScan scan = scanOf(shard, width, true);
    scan.scanHomes();
    List<CellScan.Tracked<NeighbourLists>> own = scan.cells();
    Router router = new Router(directory.get());
    List<Probes> remaining = new ArrayList<>();
    batches(
            Iterators.map(
                cellsOf(shard),
                cell -> {
                  Probes probes =
                      router.probes(own.get(cell - shard.firstCell()).vectors(), probing, cell);
                  remaining.add(probes.outside(shard.firstCell(), shard.endCell()));
                  return RoutedVectors.ofOwn(
                      cell, probes.within(shard.firstCell(), shard.endCell()));
                }))
        .forEachRemaining(scan::scan);
    return new Local(own.stream().map(CellScan.Tracked::found).toList(), remaining);
  }

  private Iterator<Map.Entry<Integer, byte[]>> visits(IndexShard shard, Local local) {
    Dispatch dispatch = Dispatch.toCells(directory.get());
    return Iterators.flatMap(
        cellsOf(shard),
        cell -> {
          int place = cell - shard.firstCell();
          return dispatch.messages(
              shard.sendable(cell), local.remaining.get(place), local.lists.get(place).bounds());
        });
  }
}
