package org.auxin.search.join;

import java.io.Serializable;
import java.util.List;
import java.util.OptionalDouble;
import org.auxin.math.UnionFind;
import org.auxin.search.Cutoff;
import org.auxin.search.SearchRows;
import org.jspecify.annotations.Nullable;

/** A whole search in one task, for one group of rows. The rows of each side ascend by id. */
public interface InTaskSearch extends Serializable {
  /**
   * The neighbours that a search found.
   *
   * @param recall as measured on a sample; empty if the search was exact
   */
  record Found(List<NeighbourTable> tables, OptionalDouble recall) {}

  /** Each query's neighbours in the base or, with no queries, each row's among the others. */
  Found neighbours(SearchRows base, @Nullable SearchRows queries, Cutoff cutoff, double recall);

  /**
   * Gives links that join the rows within a distance of each other, and returns their recall
   * likewise.
   */
  OptionalDouble link(SearchRows rows, double within, double recall, UnionFind.Links links);
}
