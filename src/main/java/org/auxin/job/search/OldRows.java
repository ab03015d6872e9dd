package org.auxin.job.search;

import org.auxin.search.Cutoff;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.search.NeighbourSearch;
import org.auxin.spark.search.Search;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.StoredIndex;
import org.auxin.spark.search.Vectors;
import org.jspecify.annotations.Nullable;

/**
 * The rows of {@code --against}, which new rows are compared with and which stay as they are.
 *
 * @param side null if they are in an index
 */
record OldRows(IdNames names, @Nullable Side side, Nearest search) {
  /** Finds each query's nearest old row. */
  interface Nearest {
    Blocks<byte[]> of(Vectors queries, Cutoff cutoff, double recall, SearchContext job);
  }

  static OldRows of(Side side, Vectors rows) {
    return new OldRows(
        side.names(),
        side,
        (queries, cutoff, recall, job) ->
            new Search(recall, job).neighbours(rows, queries, cutoff));
  }

  static OldRows of(OpenIndex index) {
    StoredIndex stored = index.stored;
    return new OldRows(
        index.names(),
        null,
        (queries, cutoff, recall, job) ->
            new NeighbourSearch(cutoff, recall, job).join(stored, queries));
  }
}
