package org.auxin.search.ivf;

import static org.auxin.search.ScanKernels.Chosen.KERNELS;

import java.util.Arrays;
import org.auxin.search.Attributes;
import org.auxin.search.Candidates;
import org.auxin.search.Metric;
import org.auxin.search.ScanKernels;
import org.auxin.search.VectorBlock;

/** The order and the {@link Probing} costs of the cells for one query. It serves one thread. */
public final class CellRanking {
  private final CellDirectory directory;
  private final NearCells cells;
  private final DistanceRow row;
  private final int[] capacities;
  private final int[] histogram;
  private float unit;

  public CellRanking(CellDirectory directory) {
    this.directory = directory;
    cells =
        new NearCells(
            directory.centroids(),
            directory.metric() == Metric.DOT ? directory.statistics().radii() : new float[0]);
    row = cells.row;
    capacities = new int[directory.cells()];
    histogram = new int[directory.cells() + 1];
  }

  /** Turns to one of some short vectors, as {@link NearCells#measure} does. */
  public void rank(VectorBlock queries, int query, int groups, boolean inTiles) {
    cells.measure(queries, query, groups, inTiles);
    // The second distance gives a unit also to a query that sits on a centroid.
    unit =
        Math.max(
            Float.MIN_NORMAL,
            directory.metric() == Metric.DOT
                ? (float) Math.sqrt(queries.squaredLengths()[query])
                : row.least / 2 + Math.min(row.second, Float.MAX_VALUE) / 2);
    unit = Math.min(Float.MAX_VALUE, unit * Attributes.reach(queries.attributes, query));
  }

  /** The number of cells that come before this one, whose group must be open. */
  public int rankOf(int cell) {
    int place = cells.placeOf(cell);
    float own = row.distances[place];
    row.gather(own);
    int rank = 0;
    for (int i = 0; i < row.near.count; i++) {
      int other = row.near.places[i];
      rank += other < place || row.distances[other] < own ? 1 : 0;
    }
    return rank;
  }

  /** The number of groups that come before this cell's. */
  public int groupRank(int cell) {
    return cells.groupRank(cell);
  }

  /** The least budget that probes the cell of this rank. */
  public float cost(int cell, int rank) {
    return (row.distances[cells.placeOf(cell)] - row.least) / unit * (float) Math.sqrt(rank);
  }

  /**
   * Finds the cells to probe, and returns their number; {@link #cell} then gives each. It is 0 if
   * the open groups have too few cells or rows, and others might have more.
   */
  public int select(Probing probing) {
    int count = withinBudget(probing.budget());
    if (count < probing.minCells()) {
      count = Math.min(row.count, probing.minCells());
      row.rankNearest(count);
    }
    long rows = 0;
    for (int rank = 0; rank < count; rank++) {
      rows += directory.statistics().rows()[cell(rank)];
    }
    if (rows < probing.minRows()) {
      for (row.rankNearest(row.count); count < row.count && rows < probing.minRows(); count++) {
        rows += directory.statistics().rows()[cell(count)];
      }
    }
    return cells.opensAll() || (count >= probing.minCells() && rows >= probing.minRows())
        ? count
        : 0;
  }

  /** Ranks so many of the nearest cells, for {@link #cell}. */
  void selectNearest(int count) {
    row.rankNearest(count);
  }

  public int cell(int rank) {
    return row.numbers[row.ranked(rank)];
  }

  /**
   * A cell is affordable up to the rank {@code (budget / gap)^2}, its capacity. The last rank that
   * enough cells can afford is found by counting capacities, as an h-index is. Some minima show a
   * rank that is surely reached, which rules out most cells.
   */
  private int withinBudget(float budget) {
    float reach = budget * unit;
    Candidates near = row.near;
    int sure = 0;
    if (row.count >= ScanKernels.GROUPS) {
      KERNELS.minima(row.distances, 0, row.count, row.minima);
      for (int i = 0; i < row.minima.length; i++) {
        capacities[i] = capacity(row.minima[i], reach);
      }
      sure = lastRank(row.minima.length);
    }
    // A capacity of at least s means a gap of at most reach / sqrt(s). For s up to 32, taking 0.01
    // from it widens that by over 1e-4 of itself, far more than a few roundings of 2^-24.
    row.gather(Math.nextUp(row.least + reach / (float) Math.sqrt(Math.max(1, sure) - 0.01)));
    for (int i = 0; i < near.count; i++) {
      capacities[i] = capacity(row.distances[near.places[i]], reach);
    }
    int rank = lastRank(near.count);
    int kept = 0;
    for (int i = 0; i < near.count; i++) {
      near.places[kept] = near.places[i];
      kept += (rank - 1 - capacities[i]) >>> 31;
    }
    near.count = kept;
    row.rankGathered();
    return rank + 1;
  }

  private int capacity(float distance, float reach) {
    float ratio = reach / (distance - row.least);
    return distance == row.least ? row.count : Math.min(row.count, (int) (ratio * ratio));
  }

  /**
   * The greatest rank that more cells than that can afford, of those whose capacities are known.
   */
  private int lastRank(int count) {
    Arrays.fill(histogram, 0, count + 1, 0);
    for (int i = 0; i < count; i++) {
      histogram[Math.min(count, capacities[i])]++;
    }
    int rank = count;
    for (int able = histogram[count]; rank > 0 && able <= rank; ) {
      able += histogram[--rank];
    }
    return rank;
  }
}
