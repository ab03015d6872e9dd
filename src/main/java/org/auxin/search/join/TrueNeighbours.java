package org.auxin.search.join;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.LongIndex;
import org.auxin.math.Matrix;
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
 * any {@code Probing} would reach, so no setting has to be tried. Query q has the places from
 * {@code q * k} on.
 *
 * @param reverseCosts in a self-join, the budget at which the neighbour would find the query
 */
public record TrueNeighbours(
    int k, int[] sizes, long[] ids, double[] distances, int[] cells, float[] reverseCosts)
    implements Serializable {

  private static TrueNeighbours empty(int queries, int k) {
    int places = queries * k;
    return new TrueNeighbours(
        k,
        new int[queries],
        new long[places],
        new double[places],
        new int[places],
        new float[places]);
  }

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
    TrueNeighbours found = empty(queries.count(), k);
    LongIndex wanted = new LongIndex(found.ids.length);
    for (int query = 0; query < queries.count(); query++) {
      for (int at = query * lists.k; at < query * lists.k + lists.sizes[query]; at++) {
        if (found.sizes[query] < k && !(selfJoin && lists.ids[at] == queries.firstId(query))) {
          int place = query * k + found.sizes[query]++;
          found.ids[place] = lists.ids[at];
          found.distances[place] = lists.distances[at];
          wanted.add(lists.ids[at]);
        }
      }
    }
    IntStream probed =
        probes.isAll()
            ? IntStream.range(shard.firstCell(), shard.endCell())
            : Arrays.stream(probes.cells()).distinct();
    int[] cellOf = new int[wanted.size()];
    int[] vectorOf = new int[wanted.size()];
    probed.forEach(cell -> locate(scan.cell(cell).vectors(), cell, wanted, cellOf, vectorOf));
    Arrays.fill(found.reverseCosts, Float.POSITIVE_INFINITY);
    int[] places = found.places().toArray();
    CellRanking ranking = selfJoin ? new Router(directory).ranking : null;
    for (int from = 0; from < places.length; from += CentroidDistances.TILE) {
      // The vectors go without their ids, of which a crowd of copies has millions.
      Matrix neighbours =
          new Matrix(Math.min(CentroidDistances.TILE, places.length - from), directory.width());
      for (int i = 0; i < neighbours.rows; i++) {
        int number = wanted.find(found.ids[places[from + i]]);
        found.cells[places[from + i]] = cellOf[number];
        neighbours
            .slice(i, 1)
            .copyFrom(scan.cell(cellOf[number]).vectors().matrix().slice(vectorOf[number], 1));
      }
      VectorBlock block =
          VectorBlock.of(neighbours.columns, neighbours.data, new long[neighbours.rows]);
      for (int i = 0; ranking != null && i < neighbours.rows; i++) {
        int place = places[from + i];
        int home = homes[place / k];
        ranking.rank(block, i, true);
        found.reverseCosts[place] =
            home == found.cells[place] ? 0 : ranking.cost(home, ranking.rankOf(home));
      }
    }
    return found;
  }

  /** The places that hold a neighbour. */
  public IntStream places() {
    return IntStream.range(0, ids.length).filter(place -> place % k < sizes[place / k]);
  }

  /** The nearest of what two shards found. */
  public TrueNeighbours merge(TrueNeighbours other) {
    TrueNeighbours merged = empty(sizes.length, k);
    for (int query = 0; query < sizes.length; query++) {
      int start = query * k;
      int mine = start;
      int theirs = start;
      merged.sizes[query] = Math.min(k, sizes[query] + other.sizes[query]);
      for (int place = start; place < start + merged.sizes[query]; place++) {
        boolean takeMine =
            theirs == start + other.sizes[query]
                || (mine < start + sizes[query]
                    && (distances[mine] == other.distances[theirs]
                        ? ids[mine] < other.ids[theirs]
                        : distances[mine] < other.distances[theirs]));
        TrueNeighbours source = takeMine ? this : other;
        int from = takeMine ? mine++ : theirs++;
        merged.ids[place] = source.ids[from];
        merged.distances[place] = source.distances[from];
        merged.cells[place] = source.cells[from];
        merged.reverseCosts[place] = source.reverseCosts[from];
      }
    }
    return merged;
  }

  /** The share of the first {@code top} of these neighbours that are among the other's first. */
  public double overlap(TrueNeighbours other, int top) {
    long shared = 0;
    long total = 0;
    for (int query = 0; query < sizes.length; query++) {
      LongIndex theirs = new LongIndex(top);
      for (int i = 0; i < Math.min(top, other.sizes[query]); i++) {
        theirs.add(other.ids[query * k + i]);
      }
      for (int i = 0; i < Math.min(top, sizes[query]); i++) {
        shared += theirs.find(ids[query * k + i]) >= 0 ? 1 : 0;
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
