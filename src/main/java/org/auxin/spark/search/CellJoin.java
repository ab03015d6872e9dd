package org.auxin.spark.search;

import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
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
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.JavaSerialized;
import scala.Tuple2;

/**
 * The stages of a join on an index: queries go to the owners of the cells that they probe, and each
 * owner's lists go to the partition that gathers the query's.
 */
final class CellJoin {
  /** A shard takes its queries in batches of about this size, and each cell once a batch. */
  private static final long BATCH_BYTES = 48L << 20;

  private CellJoin() {}

  /** The lists that each shard has for some queries, addressed to so many partitions. */
  static JavaPairRDD<Integer, byte[]> ofQueries(
      CellIndex index, Vectors queries, Probing probing, int k, int partitions, SearchContext job) {
    Broadcast<JavaSerialized<CellDirectory>> directory = index.shared();
    JavaPairRDD<Integer, byte[]> routed =
        queries
            .blocks()
            .mapPartitionsToPair(
                blocks -> {
                  SearchContext.useOwnCores();
                  Router router = new Router(directory.value().value);
                  return Iterators.flatMap(
                      limited(blocks, k),
                      block ->
                          CellIndex.packed(router.route(block, probing, RoutedVectors.NO_HOME)));
                });
    return scan(
        index, job.scratch().shuffle(routed, index.directory().shards()), false, k, partitions);
  }

  /** The whole lists of some queries, found where they lie. */
  static JavaRDD<byte[]> inPlace(
      Broadcast<JavaSerialized<IndexReplica>> replica, Vectors queries, Probing probing, int k) {
    return queries
        .blocks()
        .mapPartitions(
            blocks -> {
              SearchContext.useOwnCores();
              CellDirectory cells = replica.value().value.directory;
              Router router = new Router(cells);
              NeighbourScan scan =
                  new NeighbourScan(
                      cells.metric(), cells.width(), replica.value().value.cells(), false, k);
              Iterator<RoutedVectors> routed =
                  Iterators.flatMap(
                      limited(blocks, k),
                      block ->
                          router.route(block, probing, RoutedVectors.NO_HOME).values().iterator());
              return Iterators.flatMap(
                  batches(routed, k),
                  batch -> Iterators.map(addressed(scan.scan(batch), 1), Tuple2::_2));
            });
  }

  /** As {@link #ofQueries}, with the index's own rows as the queries. Each finds itself too. */
  static JavaPairRDD<Integer, byte[]> ofItself(
      CellIndex index, Probing probing, int k, int partitions, SearchContext job) {
    return scan(index, routeOwnRows(index, probing, job), true, k, partitions);
  }

  /** For each shard, the messages of the index's own rows that probe it. */
  static JavaRDD<byte[]> routeOwnRows(CellIndex index, Probing probing, SearchContext job) {
    Broadcast<JavaSerialized<CellDirectory>> directory = index.shared();
    JavaPairRDD<Integer, byte[]> routed =
        index
            .shards()
            .flatMapToPair(
                shard -> {
                  SearchContext.useOwnCores();
                  Router router = new Router(directory.value().value);
                  return Iterators.flatMap(
                      IntStream.range(shard.value.firstCell(), shard.value.endCell()).iterator(),
                      cell ->
                          CellIndex.packed(router.route(shard.value.cell(cell), probing, cell)));
                });
    return job.scratch().shuffle(routed, index.directory().shards());
  }

  static Iterator<List<RoutedVectors>> batches(Iterator<RoutedVectors> messages, int k) {
    return Iterators.batches(messages, message -> message.bytes(k), BATCH_BYTES);
  }

  static Iterator<Tuple2<Integer, byte[]>> addressed(
      List<CellScan.Tracked<NeighbourLists>> blocks, int partitions) {
    return Iterators.map(
        NeighbourTable.address(blocks, partitions),
        sent -> new Tuple2<>(sent.partition(), sent.table().pack()));
  }

  private static JavaPairRDD<Integer, byte[]> scan(
      CellIndex index, JavaRDD<byte[]> inboxes, boolean selfJoin, int k, int partitions) {
    Metric metric = index.directory().metric();
    int width = index.directory().width();
    return JavaPairRDD.fromJavaRDD(
        index
            .shards()
            .zipPartitions(
                inboxes,
                (owned, messages) -> {
                  SearchContext.useOwnCores();
                  IndexShard shard = owned.next().value;
                  NeighbourScan scan = new NeighbourScan(metric, width, shard, selfJoin, k);
                  if (selfJoin) {
                    scan.scanHomes();
                  }
                  return Iterators.then(
                      Iterators.flatMap(
                          batches(Iterators.map(messages, RoutedVectors::unpack), k),
                          batch -> addressed(scan.scan(batch), partitions)),
                      () -> addressed(selfJoin ? scan.cells() : List.of(), partitions));
                }));
  }

  /** Cuts blocks so that the lists of one fit into a batch, however large k is. */
  private static Iterator<VectorBlock> limited(Iterator<VectorBlock> blocks, int k) {
    int step = (int) Math.max(1, BATCH_BYTES / 16 / k);
    return Iterators.flatMap(
        blocks,
        block ->
            block.count() <= step
                ? List.of(block).iterator()
                : IntStream.iterate(0, from -> from < block.count(), from -> from + step)
                    .mapToObj(from -> block.slice(from, Math.min(block.count(), from + step)))
                    .iterator());
  }
}
