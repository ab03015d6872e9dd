package org.auxin.search.ivf;

import java.io.Serializable;

/**
 * The reach of a query's probes. A cell's cost for a query is {@code gap * sqrt(rank)}, where the
 * rank counts from 0 and the gap is how much farther its centroid is than the nearest, in units of
 * that nearest distance. A query deep inside a cell thus probes few cells, and one between many
 * probes more.
 *
 * @param budget the highest cost of a cell that is probed
 * @param minCells so many cells are probed whatever they cost
 * @param minRows and as many as it takes to see so many rows
 */
public record Probing(float budget, int minCells, int minRows) implements Serializable {
  /** The exact search. */
  public static final Probing ALL = new Probing(Float.POSITIVE_INFINITY, 1, 1);

  public boolean isAll() {
    return budget == Float.POSITIVE_INFINITY;
  }
}
