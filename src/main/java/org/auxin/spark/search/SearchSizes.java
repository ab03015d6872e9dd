package org.auxin.spark.search;

import java.io.Serializable;

/**
 * The sizes at which a search changes its plan. Tests lower them, to reach every plan with few
 * rows.
 *
 * @param fewQueries building and tuning an index costs about as much as searching exactly for so
 *     many queries
 * @param fewPairs so many pairs are compared in less time than an index's extra stages take
 * @param minRowsPerCell smaller cells would make the matrix products too narrow
 * @param minRefinedRows fewer rows are searched so quickly that better cells would go unnoticed
 */
public record SearchSizes(int fewQueries, double fewPairs, int minRowsPerCell, long minRefinedRows)
    implements Serializable {
  public static final SearchSizes DEFAULT = new SearchSizes(2500, 2e8, 64, 30_000);

  /** Whether a join of this size should compare every pair. */
  boolean isExact(double recall, long rows, long queries) {
    return recall == 1 || (double) rows * (double) queries <= fewPairs;
  }
}
