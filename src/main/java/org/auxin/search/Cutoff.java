package org.auxin.search;

import java.io.Serializable;

/**
 * Which rows a query keeps, of all that qualify. The distances are those of {@link Metric#inner}.
 *
 * @param k it keeps so many of the nearest
 * @param always and all further rows up to this distance
 * @param within but none beyond this distance
 */
public record Cutoff(int k, double always, double within) implements Serializable {
  public static Cutoff nearest(int k) {
    return nearestWithin(k, Double.POSITIVE_INFINITY);
  }

  public static Cutoff nearestWithin(int k, double within) {
    return new Cutoff(k, Double.NEGATIVE_INFINITY, within);
  }

  /** Every row within a distance. Memory is planned for lists of the expected length. */
  public static Cutoff allWithin(double within, int expected) {
    return new Cutoff(expected, within, within);
  }

  /** Whether a list keeps a row that has so many before it. */
  public boolean takes(int before, double distance) {
    return distance <= within && (before < k || distance <= always);
  }

  public boolean hasRadius() {
    return within < Double.POSITIVE_INFINITY;
  }

  /** Whether a list can be longer than k. */
  public boolean grows() {
    return always > Double.NEGATIVE_INFINITY;
  }

  /** The same among so many rows, for which shorter lists may do. */
  public Cutoff among(long rows) {
    return withK((int) Math.max(1, Math.min(k, rows)));
  }

  /** In a self-join a row finds itself, and so needs a place more. */
  public Cutoff withSelf(boolean selfJoin) {
    return selfJoin ? withK(k + 1) : this;
  }

  /** The lists that tuning needs. Under a radius they also have rows that lie just beyond it. */
  public Cutoff forTuning() {
    return new Cutoff(grows() ? 2 : k, always, Double.POSITIVE_INFINITY);
  }

  /** The rows that a query must at least be compared with. */
  public int leastRows(boolean selfJoin) {
    return hasRadius() ? 1 : withSelf(selfJoin).k;
  }

  private Cutoff withK(int count) {
    return new Cutoff(count, always, within);
  }
}
