package org.auxin.search.join;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import org.auxin.search.Attributes;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellRanking;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probing;

/**
 * The {@link Probing} that each of some pairs needs, for one of its rows to probe the other's cell.
 *
 * @param budgets the cell's cost
 * @param ranks the number of cells that come before it
 * @param groupRanks the number of groups that come before its group
 */
public record ProbeCosts(float[] budgets, int[] ranks, int[] groupRanks) implements Serializable {
  private static final int VECTORS_AT_ONCE = 1024;

  /** The costs of some of a sample's pairs, and their places among all. */
  public record Part(int[] places, ProbeCosts costs) implements Serializable {}

  /** The costs of pairs that are never found. */
  public static ProbeCosts never(int pairs) {
    float[] budgets = new float[pairs];
    Arrays.fill(budgets, Float.POSITIVE_INFINITY);
    return new ProbeCosts(budgets, new int[pairs], new int[pairs]);
  }

  /** The costs at which queries find their neighbours. */
  public static ProbeCosts forward(
      CellDirectory directory, VectorBlock queries, TrueNeighbours truth) {
    ProbeCosts costs = never(truth.lists().ids().length);
    CellRanking ranking = new CellRanking(directory);
    VectorBlock vectors = directory.projection().shorten(queries);
    for (int query = 0; query < vectors.count(); query++) {
      ranking.rank(vectors, query, Probing.ALL_GROUPS, true);
      for (int at = truth.lists().starts()[query]; at < truth.lists().starts()[query + 1]; at++) {
        costs.set(at, ranking, truth.cell(at));
      }
    }
    return costs;
  }

  /**
   * In a self-join, the costs at which the neighbours in one shard find their queries.
   *
   * @param homes the cell of each query
   */
  public static Part reverse(
      CellDirectory directory, IndexShard shard, TrueNeighbours truth, int[] homes) {
    int[] askers = truth.lists().askers();
    int[] places =
        Arrays.stream(VectorSelection.ascending(truth.lists().tags()))
            .filter(at -> truth.cell(at) >= shard.firstCell() && truth.cell(at) < shard.endCell())
            .toArray();
    ProbeCosts costs = never(places.length);
    CellRanking ranking = new CellRanking(directory);
    for (int from = 0; from < places.length; from += VECTORS_AT_ONCE) {
      int[] some =
          Arrays.copyOfRange(places, from, Math.min(places.length, from + VECTORS_AT_ONCE));
      VectorBlock vectors = directory.projection().shorten(vectors(shard, truth, some));
      for (int i = 0; i < some.length; i++) {
        int home = homes[askers[some[i]]];
        if (home == truth.cell(some[i])) {
          costs.budgets[from + i] = 0;
        } else {
          ranking.rank(vectors, i, Probing.ALL_GROUPS, true);
          costs.set(from + i, ranking, home);
        }
      }
    }
    return new Part(places, costs);
  }

  /** The costs of so many pairs, from their parts. */
  public static ProbeCosts of(List<Part> parts, int pairs) {
    ProbeCosts all = never(pairs);
    for (Part part : parts) {
      for (int i = 0; i < part.places.length; i++) {
        all.copy(part.places[i], part.costs, i);
      }
    }
    return all;
  }

  ProbeCosts select(int[] places) {
    ProbeCosts some = never(places.length);
    for (int i = 0; i < places.length; i++) {
      some.copy(i, this, places[i]);
    }
    return some;
  }

  /** The budget that finds a pair if so many groups are open. */
  float budget(int pair, int groups) {
    return groupRanks[pair] < groups ? budgets[pair] : Float.POSITIVE_INFINITY;
  }

  /** The groups that must be open to find a pair within a budget. */
  int groups(int pair, float budget) {
    return budgets[pair] <= budget ? groupRanks[pair] + 1 : Probing.ALL_GROUPS;
  }

  private void set(int pair, CellRanking ranking, int cell) {
    ranks[pair] = ranking.rankOf(cell);
    budgets[pair] = ranking.cost(cell, ranks[pair]);
    groupRanks[pair] = ranking.groupRank(cell);
  }

  private void copy(int pair, ProbeCosts source, int from) {
    budgets[pair] = source.budgets[from];
    ranks[pair] = source.ranks[from];
    groupRanks[pair] = source.groupRanks[from];
  }

  /**
   * The vectors of some neighbours that are sorted by cell. They go without their ids, of which a
   * crowd of copies has millions.
   */
  private static VectorBlock vectors(IndexShard shard, TrueNeighbours truth, int[] places) {
    VectorBlock cell = shard.cell(truth.cell(places[0]));
    float[] values = new float[places.length * cell.width];
    Attributes.Builder attributes = new Attributes.Builder();
    for (int i = 0; i < places.length; i++) {
      if (i > 0 && truth.cell(places[i]) != truth.cell(places[i - 1])) {
        cell = shard.cell(truth.cell(places[i]));
      }
      System.arraycopy(
          cell.values, truth.vector(places[i]) * cell.width, values, i * cell.width, cell.width);
      if (cell.attributes != null) {
        attributes.addRow(cell.attributes, truth.vector(places[i]));
      }
    }
    VectorBlock vectors = VectorBlock.of(cell.width, values, new long[places.length]);
    return cell.attributes == null ? vectors : vectors.under(attributes.build());
  }
}
