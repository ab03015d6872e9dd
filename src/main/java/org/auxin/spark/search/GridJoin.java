package org.auxin.spark.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongToIntFunction;
import java.util.stream.IntStream;
import org.auxin.report.Numbers;
import org.auxin.search.Cutoff;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.MemoryShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.join.NeighbourScan;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;

/**
 * The exact join, on a grid of blocks of queries by blocks of the base. A task takes one tile, and
 * reads its two blocks where they are cached, so no vector is shuffled and only lists are.
 */
record GridJoin(IvfIndex index, SearchContext job) {
  /** So many tiles for each core even out their times. */
  private static final int TILES_PER_CORE = 4;

  /** A task streams its queries, and takes about so many shards' bytes of them at most. */
  private static final int SHARDS_OF_QUERIES = 8;

  /** The work on one tile of a self-join. On the diagonal there are no visitors. */
  interface Tile<R> extends Serializable {
    Iterator<R> search(IndexShard base, Optional<IndexShard> visitors);
  }

  /** The results of a tile for each pair of blocks. */
  <R> Blocks<R> ofItself(Tile<R> tile) {
    List<int[]> blocks = blocksOfBase(Math.sqrt(2 * tiles()));
    List<int[]> bases = new ArrayList<>();
    List<int[]> visitors = new ArrayList<>();
    // The diagonal's tiles take half as long, and so come last.
    for (int gap = blocks.size() - 1; gap >= 0; gap--) {
      for (int block = 0; block + gap < blocks.size(); block++) {
        bases.add(blocks.get(block));
        visitors.add(gap == 0 ? new int[0] : blocks.get(block + gap));
      }
    }
    announce(bases.size(), blocks.size() * index.bytes());
    return index
        .shards()
        .picking(bases)
        .zipPartitions(
            index.shards().picking(visitors),
            (base, others) ->
                tile.search(
                    joined(base),
                    others.hasNext() ? Optional.of(joined(others)) : Optional.empty()))
        .named("compare tiles");
  }

  /** The nearest rows of the index's own, addressed to so many partitions. */
  Blocks<Map.Entry<Integer, byte[]>> neighbours(Cutoff cutoff, int partitions) {
    CellJoin join = CellJoin.of(index, cutoff, job);
    int width = index.directory().width();
    return ofItself(
        (base, visitors) -> {
          LongToIntFunction gatherers = NeighbourTable.byHash(partitions);
          NeighbourScan scan = join.scanOf(base, width, true);
          scan.scanHomes();
          if (visitors.isEmpty()) {
            scan.scanAllOthers();
            return CellJoin.addressed(scan.cells(), gatherers);
          }
          // The diagonal's tiles have the neighbours in a row's own cell. Here they only give
          // bounds.
          scan.cells().forEach(cell -> cell.found().forget());
          NeighbourScan others = join.scanOf(visitors.get(), width, true);
          others.scanHomes();
          Iterator<RoutedVectors> messages =
              Iterators.map(
                  others.cells().iterator(),
                  cell ->
                      new RoutedVectors(
                          RoutedVectors.NO_HOME,
                          cell.vectors(),
                          Probes.ALL,
                          cell.found().bounds()));
          return Iterators.then(
              join.scanned(scan, messages, gatherers),
              () -> CellJoin.addressed(scan.cells(), gatherers));
        });
  }

  /** The nearest rows of so many cached queries, addressed to so many partitions. */
  Blocks<Map.Entry<Integer, byte[]>> neighbours(
      Blocks<VectorBlock> queries,
      double count,
      Cutoff cutoff,
      int partitions,
      ShuffleVolume volume) {
    int width = index.directory().width();
    double bytes = count * Float.BYTES * width;
    // The reads, which are each side times the other's blocks, are least if the two come out equal.
    List<int[]> asked =
        runs(
            queries.partitions(),
            Math.max(
                Math.sqrt(tiles() * bytes / index.bytes()),
                bytes / SHARDS_OF_QUERIES / (double) job.sizes().shardBytes()));
    List<int[]> blocks = blocksOfBase(tiles() / asked.size());
    announce(asked.size() * blocks.size(), asked.size() * index.bytes() + blocks.size() * bytes);
    volume.expectSearch(count * blocks.size() * cutoff.k() * NeighbourTable.ENTRY_BYTES);
    CellJoin join = CellJoin.of(index, cutoff, job);

    return index
        .shards()
        .picking(asked.stream().flatMap(some -> blocks.stream()).toList())
        .zipPartitions(
            queries.picking(
                asked.stream()
                    .flatMap(some -> Collections.nCopies(blocks.size(), some).stream())
                    .toList()),
            (base, some) ->
                join.scanned(
                    join.scanOf(joined(base), width, false),
                    Iterators.map(join.limited(some), block -> RoutedVectors.of(block, Probes.ALL)),
                    NeighbourTable.byHash(partitions)))
        .named("compare tiles");
  }

  private double tiles() {
    return TILES_PER_CORE * job.context().defaultParallelism();
  }

  /** At least about so many runs of shards, none of which is larger than a shard may be. */
  private List<int[]> blocksOfBase(double wanted) {
    return runs(
        index.directory().shards(),
        Math.max(wanted, index.bytes() / (double) job.sizes().shardBytes()));
  }

  /** Cuts some partitions into at least about so many runs, or into single ones. */
  private static List<int[]> runs(int partitions, double wanted) {
    int length = (int) Math.max(1, partitions / Math.max(1, wanted));
    return IntStream.iterate(0, from -> from < partitions, from -> from + length)
        .mapToObj(from -> IntStream.range(from, Math.min(partitions, from + length)).toArray())
        .toList();
  }

  private void announce(int tiles, double bytes) {
    if (tiles > 2 * tiles()) {
      job.note(
          "The exact search has %,d tiles, which will read about %s from each other's caches.",
          tiles, Numbers.bytes(bytes));
    }
  }

  private static IndexShard joined(Iterator<IndexShard> shards) {
    return MemoryShard.join(Iterators.toList(shards));
  }
}
