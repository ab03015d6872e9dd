package org.auxin.search.join;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.IntList;
import org.auxin.math.LongIndex;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.RoutedVectors;

/**
 * The neighbours of a sample of queries, each with its place in the index.
 *
 * @param lists a neighbour's tag has its cell in the high half, and its vector's place there in the
 *     low half: vector 5 of cell 3 is 0x3_0000_0005
 */
public record TrueNeighbours(Cutoff cutoff, NeighbourTable lists) implements Serializable {

  /**
   * Searches one shard.
   *
   * @param areOwn whether the queries are rows of the index, which are not their own neighbours
   */
  public static TrueNeighbours in(
      IndexShard shard, Metric metric, RoutedVectors asked, boolean areOwn, Cutoff cutoff) {
    Probes probes = asked.probes().within(shard.firstCell(), shard.endCell());
    VectorBlock queries = asked.vectors();
    NeighbourScan scan =
        new NeighbourScan(metric, queries.width, shard, false, cutoff.withSelf(areOwn));
    NeighbourLists lists =
        scan.scan(
                List.of(new RoutedVectors(RoutedVectors.NO_HOME, queries, probes, asked.bounds())))
            .get(0)
            .found();
    NeighbourTable found =
        NeighbourTable.of(
            IntStream.range(0, queries.count()).mapToLong(queries::firstId).toArray(),
            lists,
            cutoff,
            areOwn);
    LongIndex wanted = new LongIndex(found.ids().length);
    Arrays.stream(found.ids()).forEach(wanted::add);
    long[] places = new long[wanted.size()];
    IntStream probed =
        probes.isAll()
            ? IntStream.range(shard.firstCell(), shard.endCell())
            : Arrays.stream(IntList.distinct(probes.cells()));
    probed.forEach(cell -> locate(scan.cell(cell).vectors(), cell, wanted, places));
    long[] tags = Arrays.stream(found.ids()).map(id -> places[wanted.find(id)]).toArray();
    return new TrueNeighbours(cutoff, found.tagged(tags));
  }

  int k() {
    return cutoff.k();
  }

  int cell(int place) {
    return (int) (lists.tags()[place] >> 32);
  }

  int vector(int place) {
    return (int) lists.tags()[place];
  }

  /** The nearest of what two shards found. */
  public TrueNeighbours merge(TrueNeighbours other) {
    return new TrueNeighbours(cutoff, lists.merge(other.lists, cutoff));
  }

  /**
   * For each neighbour, the rank of its vector among its query's others, or {@link
   * Evidence#UNRANKED}.
   */
  public int[] ranksAmong(TrueNeighbours others) {
    int[] ranks = new int[lists.ids().length];
    for (int query = 0; query < lists.queries().length; query++) {
      LongIndex theirs = new LongIndex(others.k());
      for (int at = others.lists.starts()[query]; at < others.lists.starts()[query + 1]; at++) {
        theirs.add(others.lists.tags()[at]);
      }
      for (int at = lists.starts()[query]; at < lists.starts()[query + 1]; at++) {
        int rank = theirs.find(lists.tags()[at]);
        ranks[at] = rank < 0 ? Evidence.UNRANKED : rank;
      }
    }
    return ranks;
  }

  /** The share of the first {@code top} of these neighbours that are among the other's first. */
  public double overlap(TrueNeighbours other, int top) {
    long shared = 0;
    long total = 0;
    for (int query = 0; query < lists.queries().length; query++) {
      LongIndex theirs = new LongIndex(top);
      for (int i = 0; i < Math.min(top, other.lists.size(query)); i++) {
        theirs.add(other.lists.ids()[other.lists.starts()[query] + i]);
      }
      for (int i = 0; i < Math.min(top, lists.size(query)); i++) {
        shared += theirs.find(lists.ids()[lists.starts()[query] + i]) >= 0 ? 1 : 0;
        total++;
      }
    }
    return total == 0 ? 1 : (double) shared / (double) total;
  }

  private static void locate(VectorBlock block, int cell, LongIndex wanted, long[] places) {
    for (int vector = 0; vector < block.count(); vector++) {
      for (int at = block.idStarts[vector]; at < block.idStarts[vector + 1]; at++) {
        int number = wanted.find(block.ids[at]);
        if (number >= 0) {
          places[number] = (long) cell << 32 | vector;
        }
      }
    }
  }
}
