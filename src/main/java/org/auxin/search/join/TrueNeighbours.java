package org.auxin.search.join;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.LongIndex;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellRanking;
import org.auxin.search.ivf.CentroidDistances;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;

/**
 * The neighbours of a sample of queries, each with the cell that holds it. They tell what recall
 * any {@code Probing} would reach, so no setting has to be tried.
 *
 * @param lists a neighbour's tag has its cell in the high half, and in the low half the bits of its
 *     {@link #reverseCost}: cell 3 at a cost of 1 is 0x3_3F80_0000
 */
public record TrueNeighbours(int k, NeighbourTable lists) implements Serializable {

  /**
   * Searches one shard.
   *
   * @param homes in a self-join, each query's own cell; otherwise empty
   */
  public static TrueNeighbours in(
      IndexShard shard, CellDirectory directory, RoutedVectors asked, int[] homes, int k) {
    boolean selfJoin = homes.length > 0;
    Probes probes = asked.probes().within(shard.firstCell(), shard.endCell());
    NeighbourScan scan =
        new NeighbourScan(
            directory.metric(), directory.width(), shard, false, selfJoin ? k + 1 : k);
    VectorBlock queries = asked.vectors();
    NeighbourLists lists =
        scan.scan(List.of(new RoutedVectors(RoutedVectors.NO_HOME, queries, probes)))
            .get(0)
            .found();
    NeighbourTable found =
        NeighbourTable.of(
            IntStream.range(0, queries.count()).mapToLong(queries::firstId).toArray(),
            lists,
            k,
            selfJoin);
    long[] ids = found.ids();
    LongIndex wanted = new LongIndex(ids.length);
    Arrays.stream(ids).forEach(wanted::add);
    IntStream probed =
        probes.isAll()
            ? IntStream.range(shard.firstCell(), shard.endCell())
            : Arrays.stream(probes.cells()).distinct();
    int[] cellOf = new int[wanted.size()];
    int[] vectorOf = new int[wanted.size()];
    probed.forEach(cell -> locate(scan.cell(cell).vectors(), cell, wanted, cellOf, vectorOf));
    long[] tags = new long[ids.length];
    int[] askers = found.askers();
    CellRanking ranking = selfJoin ? new Router(directory).ranking : null;
    for (int from = 0; from < ids.length; from += CentroidDistances.TILE) {
      // The vectors go without their ids, of which a crowd of copies has millions.
      Matrix neighbours =
          new Matrix(Math.min(CentroidDistances.TILE, ids.length - from), directory.width());
      for (int i = 0; i < neighbours.rows; i++) {
        int number = wanted.find(ids[from + i]);
        neighbours
            .slice(i, 1)
            .copyFrom(scan.cell(cellOf[number]).vectors().matrix().slice(vectorOf[number], 1));
      }
      VectorBlock block =
          VectorBlock.of(neighbours.columns, neighbours.data, new long[neighbours.rows]);
      for (int i = 0; i < neighbours.rows; i++) {
        int cell = cellOf[wanted.find(ids[from + i])];
        float cost = Float.POSITIVE_INFINITY;
        if (ranking != null) {
          int home = homes[askers[from + i]];
          ranking.rank(block, i, true);
          cost = home == cell ? 0 : ranking.cost(home, ranking.rankOf(home));
        }
        tags[from + i] = Row.Sparse.entry(cell, cost);
      }
    }
    return new TrueNeighbours(
        k, new NeighbourTable(found.queries(), found.starts(), ids, found.distances(), tags));
  }

  int cell(int place) {
    return (int) (lists.tags()[place] >> 32);
  }

  /** In a self-join, the budget at which the neighbour would find the query; else infinity. */
  float reverseCost(int place) {
    return Float.intBitsToFloat((int) lists.tags()[place]);
  }

  /** The nearest of what two shards found. */
  public TrueNeighbours merge(TrueNeighbours other) {
    return new TrueNeighbours(k, lists.merge(other.lists, k));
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

  private static void locate(
      VectorBlock block, int cell, LongIndex wanted, int[] cellOf, int[] vectorOf) {
    for (int vector = 0; vector < block.count(); vector++) {
      for (int at = block.idStarts[vector]; at < block.idStarts[vector + 1]; at++) {
        int number = wanted.find(block.ids[at]);
        if (number >= 0) {
          cellOf[number] = cell;
          vectorOf[number] = vector;
        }
      }
    }
  }
}
