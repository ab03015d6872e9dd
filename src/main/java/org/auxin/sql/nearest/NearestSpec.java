package org.auxin.sql.nearest;

import java.io.Serializable;
import org.auxin.search.Metric;

/**
 * What a join asks for.
 *
 * @param recall 1 for an exact join
 * @param outer whether a query with no neighbours is kept
 */
public record NearestSpec(int k, Metric metric, double recall, boolean outer)
    implements Serializable {
  /** As {@code EXPLAIN} shows it. */
  @Override
  public String toString() {
    return (outer ? "LeftOuter" : "Inner")
        + ", k="
        + k
        + ", metric="
        + metric
        + (recall == 1 ? ", exact" : ", recall=" + recall);
  }
}
