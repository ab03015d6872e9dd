package org.auxin.search.sparse;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.auxin.search.Metric;

/**
 * The work that a query does in one shard of a sparse search.
 *
 * @param sketched whether it looks up MinHash sketches, and not whole rows
 * @param postings it reads so many postings, from those of its rarest terms on
 * @param candidates it measures so many of the rows that these favour
 */
public record Effort(boolean sketched, int postings, int candidates) implements Serializable {
  public static final Effort EXACT = new Effort(false, Integer.MAX_VALUE, Integer.MAX_VALUE);

  private static final int LEAST_POSTINGS = 1024;
  private static final int MOST_POSTINGS = 1 << 22;
  private static final int MOST_SKETCHED_POSTINGS = 1 << 14;
  private static final int LEAST_CANDIDATES = 16;

  /** With this many postings for each candidate, about half the time goes to each. */
  private static final int POSTINGS_PER_CANDIDATE = 160;

  private static final double STEP = 1.3;

  /** The efforts that tuning chooses among, from the least to the exact search. */
  static List<Effort> ladder(Metric metric) {
    List<Effort> ladder = new ArrayList<>();
    for (int postings = LEAST_POSTINGS;
        metric == Metric.JACCARD && postings <= MOST_SKETCHED_POSTINGS;
        postings *= 2) {
      ladder.add(of(true, postings));
    }
    for (double postings = LEAST_POSTINGS; postings <= MOST_POSTINGS; postings *= STEP) {
      ladder.add(of(false, (int) postings));
    }
    ladder.add(EXACT);
    return ladder;
  }

  public boolean isExact() {
    return equals(EXACT);
  }

  /** Four times the work, for a query that has more rows in its radius than most. */
  Effort widened() {
    return new Effort(
        sketched,
        (int) Math.min(Integer.MAX_VALUE, 4L * postings),
        (int) Math.min(Integer.MAX_VALUE, 4L * candidates));
  }

  private static Effort of(boolean sketched, int postings) {
    return new Effort(sketched, postings, LEAST_CANDIDATES + postings / POSTINGS_PER_CANDIDATE);
  }
}
