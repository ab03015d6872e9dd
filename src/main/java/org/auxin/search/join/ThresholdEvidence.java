package org.auxin.search.join;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What a user needs to judge the threshold of a search for duplicates. Distances are in the user's
 * units.
 *
 * @param greatest the distance of rows that have nothing in common, or infinity
 * @param nearest for each of a sample of the rows, the distances to its nearest few, ascending
 * @param nearestOld for each of those rows, the distance to the nearest old row, or infinity
 * @param rows the number of rows that the sample stands for
 * @param inside the farthest pairs within the threshold
 * @param outside the sample's nearest pairs beyond it
 * @param widest for each of the widest groups, the row that is farthest from its kept one, and that
 */
public record ThresholdEvidence(
    double threshold,
    double greatest,
    List<double[]> nearest,
    double[] nearestOld,
    long rows,
    List<Pair> inside,
    List<Pair> outside,
    List<Group> widest) {
  /** So many of each sample row's neighbours are known. */
  public static final int NEIGHBOURS = 32;

  /** A row as a report shows it. Its text may be empty. */
  public record Shown(String id, String text) {}

  /** Two rows and their distance. */
  public record Pair(Shown first, Shown second, double distance) {}

  /** A group of duplicates, by its two ends. */
  public record Group(long rows, Pair ends) {}

  /** Each sample row's distance to the nearest row, old or new, ascending. */
  public double[] nearestDistances() {
    return IntStream.range(0, nearest.size())
        .mapToDouble(
            row ->
                Math.min(
                    nearestOld[row],
                    nearest.get(row).length == 0 ? Double.POSITIVE_INFINITY : nearest.get(row)[0]))
        .filter(Double::isFinite)
        .sorted()
        .toArray();
  }

  /**
   * About how many rows another threshold would drop. The sample gives the change from the number
   * that this one did.
   */
  public double dropped(double distance, long now) {
    double own = estimate(threshold);
    return distance > threshold
        ? Math.min((double) rows, (double) now + estimate(distance) - own)
        : own == 0 ? Double.NaN : (double) now * estimate(distance) / own;
  }

  /** Of n + 1 rows that are all within a distance, n are dropped. This leaves out chains. */
  private double estimate(double distance) {
    double share =
        IntStream.range(0, nearest.size())
            .mapToDouble(
                row -> {
                  long links =
                      Arrays.stream(nearest.get(row)).filter(other -> other <= distance).count();
                  return nearestOld[row] <= distance || links == NEIGHBOURS
                      ? 1
                      : (double) links / (double) (links + 1);
                })
            .average()
            .orElse(0);
    return share * (double) rows;
  }
}
