package org.auxin.search.ivf;

import java.io.Serializable;

/**
 * The reach of a query's probes. A cell's cost for a query is {@code gap * sqrt(rank)}, where the
 * rank counts from 0 and the gap is how much farther its centroid is than the nearest, in units of
 * that nearest distance. A query deep inside a cell thus probes few cells, and one between many
 * probes more.
 *
 * @param budget the highest cost of a cell that is probed
 * @param groups only the cells of so many nearest groups are looked at
 * @param minCells so many cells are probed whatever they cost
 * @param minRows and as many as it takes to see so many rows
 * @param shortlist the finalists that a first pass keeps for each query; 0 for no first pass
 */
public record Probing(float budget, int groups, int minCells, int minRows, int shortlist)
    implements Serializable {
  public static final int ALL_GROUPS = Integer.MAX_VALUE;

  /** The exact search. */
  public static final Probing ALL = new Probing(Float.POSITIVE_INFINITY, ALL_GROUPS, 1, 1, 0);

  public boolean isAll() {
    return budget == Float.POSITIVE_INFINITY;
  }
}
