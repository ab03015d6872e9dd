package org.auxin.spark.search;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;
import org.auxin.search.join.CellScan;
import org.auxin.search.join.NeighbourLists;
import org.auxin.search.join.NeighbourScan;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Shared;

/**
 * The stages of a join on an index: queries go to the owners of the cells that they probe, and each
 * owner's lists go to the partition that gathers the query's.
 */
final class CellJoin {
  /** A shard takes its queries in batches of about this size, and each cell once a batch. */
  private static final long BATCH_BYTES = 48L << 20;

  private CellJoin() {}

  /** The lists that each shard has for some queries, addressed to so many partitions. */
  static Blocks<Map.Entry<Integer, byte[]>> ofQueries(
      IvfIndex index, Vectors queries, Probing probing, int k, int partitions, SearchContext job) {
    Shared<CellDirectory> directory = index.shared();
    Blocks<Map.Entry<Integer, byte[]>> routed =
        queries
            .blocks()
            .mapPartitions(
                (partition, blocks) -> {
                  Router router = new Router(directory.get());
                  return Iterators.flatMap(
                      limited(blocks, k),
                      block ->
                          IvfIndex.packed(router.route(block, probing, RoutedVectors.NO_HOME)));
                });
    return scan(index, delivered(routed, index, job), false, k, partitions);
  }

  /** The whole lists of some queries, found where they lie. */
  static Blocks<byte[]> inPlace(
      Shared<IndexReplica> replica, Vectors queries, Probing probing, int k) {
    return queries
        .blocks()
        .mapPartitions(
            (partition, blocks) -> {
              CellDirectory cells = replica.get().directory;
              Router router = new Router(cells);
              NeighbourScan scan =
                  new NeighbourScan(cells.metric(), cells.width(), replica.get().cells(), false, k);
              Iterator<RoutedVectors> routed =
                  Iterators.flatMap(
                      limited(blocks, k),
                      block ->
                          router.route(block, probing, RoutedVectors.NO_HOME).values().iterator());
              return Iterators.flatMap(
                  batches(routed, k),
                  batch -> Iterators.map(addressed(scan.scan(batch), 1), Map.Entry::getValue));
            });
  }

  /** As {@link #ofQueries}, with the index's own rows as the queries. Each finds itself too. */
  static Blocks<Map.Entry<Integer, byte[]>> ofItself(
      IvfIndex index, Probing probing, int k, int partitions, SearchContext job) {
    return scan(index, routeOwnRows(index, probing, job), true, k, partitions);
  }

  /** For each shard, the messages of the index's own rows that probe it. */
  static Blocks<byte[]> routeOwnRows(IvfIndex index, Probing probing, SearchContext job) {
    Shared<CellDirectory> directory = index.shared();
    Blocks<Map.Entry<Integer, byte[]>> routed =
        index
            .shards()
            .flatMap(
                shard -> {
                  Router router = new Router(directory.get());
                  return Iterators.flatMap(
                      IntStream.range(shard.firstCell(), shard.endCell()).iterator(),
                      cell -> IvfIndex.packed(router.route(shard.cell(cell), probing, cell)));
                });
    return delivered(routed, index, job);
  }

  static Iterator<List<RoutedVectors>> batches(Iterator<RoutedVectors> messages, int k) {
    return Iterators.batches(messages, message -> message.bytes(k), BATCH_BYTES);
  }

  static Iterator<Map.Entry<Integer, byte[]>> addressed(
      List<CellScan.Tracked<NeighbourLists>> blocks, int partitions) {
    return Iterators.map(
        NeighbourTable.address(blocks, partitions),
        sent -> Map.entry(sent.getKey(), sent.getValue().pack()));
  }

  private static Blocks<byte[]> delivered(
      Blocks<Map.Entry<Integer, byte[]>> routed, IvfIndex index, SearchContext job) {
    return Blocks.deliver(routed.named("route queries"), index.directory().shards(), job.scratch());
  }

  private static Blocks<Map.Entry<Integer, byte[]>> scan(
      IvfIndex index, Blocks<byte[]> inboxes, boolean selfJoin, int k, int partitions) {
    Metric metric = index.directory().metric();
    int width = index.directory().width();
    return index
        .shards()
        .zipPartitions(
            inboxes,
            (owned, messages) -> {
              IndexShard shard = owned.next();
              NeighbourScan scan = new NeighbourScan(metric, width, shard, selfJoin, k);
              if (selfJoin) {
                scan.scanHomes();
              }
              return Iterators.then(
                  Iterators.flatMap(
                      batches(Iterators.map(messages, RoutedVectors::unpack), k),
                      batch -> addressed(scan.scan(batch), partitions)),
                  () -> addressed(selfJoin ? scan.cells() : List.of(), partitions));
            })
        .named("scan cells");
  }

  /** Cuts blocks so that the lists of one fit into a batch, however large k is. */
  private static Iterator<VectorBlock> limited(Iterator<VectorBlock> blocks, int k) {
    int step = (int) Math.max(1, BATCH_BYTES / 16 / k);
    return Iterators.flatMap(
        blocks,
        block ->
            block.count() <= step
                ? List.of(block).iterator()
                : Iterators.map(
                    Iterators.starts(block.count(), step),
                    from -> block.slice(from, Math.min(block.count(), from + step))));
  }
}
