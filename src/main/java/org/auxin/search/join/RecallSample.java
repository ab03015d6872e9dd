package org.auxin.search.join;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.search.Attributes;
import org.auxin.search.Cutoff;
import org.jspecify.annotations.Nullable;

/**
 * The true neighbours of a sample of queries, of which two thirds are for tuning and the rest for
 * measuring. Each neighbour has a cost, which is the least budget of a search that finds it. The
 * budget for a recall is then a quantile.
 */
public final class RecallSample {
  /** The sample is sized for about this standard error of the recall. */
  private static final double STANDARD_ERROR = 0.005;

  public static final int MIN_QUERIES = 450;

  private static final int MAX_QUERIES = 4500;

  private static final int MAX_NEIGHBOURS = 500_000;

  /** A search for pairs is tuned on at least so many rows that have one link, or nearly do. */
  private static final int MIN_PAIRS = 300;

  /** Its recall is measured on the rows that have a duplicate, if it sees so many. */
  private static final int MIN_MEASURED_ROWS = 50;

  /** A row with so many links is in a crowd. */
  private static final int CROWD = 8;

  private static final int MIN_APART = 15;

  private final int[] starts;
  private final double[] distances;
  private final int[] askers;

  private final int[] places;

  /** The sets of places that must each reach the recall. */
  private List<int[]> strata;

  /** The places on which the recall is stated. */
  private int[] measured;

  private double unseen;

  /**
   * Takes the neighbours of {@link Cutoff#forTuning}.
   *
   * @param starts where each query's neighbours start, nearest first, and at the end their number
   * @param within the radius of the search, which may be infinite
   */
  public RecallSample(int[] starts, double[] distances, double within) {
    this.starts = starts;
    this.distances = distances;
    askers = NeighbourTable.askers(starts);
    places = IntStream.range(0, askers.length).toArray();
    strata = List.of(places);
    measured = places;
    if (within < Double.POSITIVE_INFINITY) {
      keepWithin(within);
    }
  }

  /** The number of queries to sample for a cutoff. Under a radius many have few rows, or none. */
  public static int size(double recall, Cutoff cutoff) {
    return cutoff.hasRadius()
        ? Math.min(
            size(recall, cutoff.grows() ? 1 + cutoff.k() / 4 : 1),
            Math.max(MIN_QUERIES, MAX_NEIGHBOURS / cutoff.k()))
        : size(recall, cutoff.k());
  }

  /**
   * Makes the queries that exclude rows reach the recall by themselves, if there are enough to
   * tell. Their neighbours lie farther, and the others would hide their misses.
   */
  public void setApart(@Nullable Attributes queries) {
    IntPredicate excludes = query -> queries != null && queries.excluded(query) > 0;
    if (IntStream.range(0, starts.length - 1).filter(excludes).count() >= MIN_APART) {
      strata =
          strata.stream()
              .flatMap(
                  stratum ->
                      Stream.of(
                          stratum,
                          Arrays.stream(stratum).filter(at -> excludes.test(askers[at])).toArray()))
              .toList();
    }
  }

  /** Allows for such a share of neighbours that the sample lacks. */
  void allowFor(double share) {
    unseen = share;
  }

  /** The recall of a budget, on the queries that tuning does not see. */
  public double recall(float[] costs, float budget) {
    return recall(costs, part(measured, false), budget) * (1 - unseen);
  }

  /** The places that tuning sees, in the sets that must each reach the recall. */
  Stream<int[]> tuned() {
    return strata.stream().map(stratum -> part(stratum, true));
  }

  /** The number of queries to sample. A query's neighbours are found or missed partly together. */
  public static int size(double recall, int k) {
    double variance = recall * (1 - recall) * (0.12 + 0.88 / k);
    double queries = Math.max(MIN_QUERIES, 1.5 * variance / (STANDARD_ERROR * STANDARD_ERROR));
    return (int) Math.min(queries, Math.min(MAX_QUERIES, Math.max(90, MAX_NEIGHBOURS / k)));
  }

  /**
   * Counts only the neighbours within a distance, which are a row's links. Links in a crowd are
   * many and easy to find, and would hide the misses among lone pairs. So rows with one link, rows
   * with a few and rows in a crowd must each reach the recall. If lone pairs are too few to tune
   * on, the rows that come closest to having a link count as well, and are harder to find.
   */
  private void keepWithin(double distance) {
    int[] within = Arrays.stream(places).filter(at -> distances[at] <= distance).toArray();
    // Copies are always found, and say nothing about the pairs that are not copies.
    int[] links = Arrays.stream(within).filter(at -> distances[at] != 0).toArray();
    int[] counts = countsByQuery(links);
    int[] lone = Arrays.stream(links).filter(at -> counts[askers[at]] == 1).toArray();
    int[] unlinked =
        Arrays.stream(places)
            .filter(at -> counts[askers[at]] == 0 && distances[at] != 0)
            .filter(at -> at == starts[askers[at]] || distances[at - 1] == 0)
            .boxed()
            .sorted(Comparator.comparingDouble(at -> distances[at]))
            .mapToInt(Integer::intValue)
            .toArray();
    // The farther of the unlinked rows are outliers, and unlike any pair.
    int added = Math.max(0, Math.min(MIN_PAIRS - lone.length, unlinked.length / 2));
    int[] nearMisses = Arrays.copyOf(unlinked, added);
    strata =
        List.of(
            joined(lone, nearMisses),
            Arrays.stream(links)
                .filter(at -> counts[askers[at]] > 1 && counts[askers[at]] < CROWD)
                .toArray(),
            Arrays.stream(links).filter(at -> counts[askers[at]] >= CROWD).toArray());
    long rows = Arrays.stream(countsByQuery(part(within, false))).filter(n -> n > 0).count();
    measured = rows >= MIN_MEASURED_ROWS ? within : joined(within, nearMisses);
  }

  /** The budget with which every stratum reaches the recall. */
  public float budget(float[] costs, double recall, double spareErrors) {
    float greatest = 0;
    for (int[] stratum : strata) {
      int[] tuning = part(stratum, true);
      double spare = spareErrors * standardError(costs, tuning, budget(costs, tuning, recall));
      greatest =
          Math.max(greatest, budget(costs, tuning, recall + Math.min(spare, (1 - recall) / 2)));
    }
    return greatest;
  }

  private int[] part(int[] some, boolean tuning) {
    return Arrays.stream(some).filter(at -> (askers[at] % 3 != 2) == tuning).toArray();
  }

  private int[] countsByQuery(int[] some) {
    int[] counts = new int[starts.length - 1];
    for (int at : some) {
      counts[askers[at]]++;
    }
    return counts;
  }

  private static int[] joined(int[] first, int[] second) {
    return IntStream.concat(Arrays.stream(first), Arrays.stream(second)).toArray();
  }

  private float budget(float[] costs, int[] tuning, double recall) {
    float[] sorted = new float[tuning.length];
    for (int i = 0; i < sorted.length; i++) {
      sorted[i] = costs[tuning[i]];
    }
    Arrays.sort(sorted);
    int needed = (int) Math.ceil(Math.min(1, recall / (1 - unseen)) * sorted.length);

    // The router reaches the same cost by other roundings.
    return needed == 0 ? 0 : sorted[needed - 1] * 1.0001f;
  }

  private double standardError(float[] costs, int[] tuning, float budget) {
    double recall = recall(costs, tuning, budget);
    double[] excess = new double[starts.length - 1];
    for (int at : tuning) {
      excess[askers[at]] += (costs[at] <= budget ? 1 : 0) - recall;
    }
    return Math.sqrt(Arrays.stream(excess).map(e -> e * e).sum()) / Math.max(1, tuning.length);
  }

  /** The mean over queries of the share of their neighbours that is found, so each counts once. */
  private double recall(float[] costs, int[] part, float budget) {
    int[] all = countsByQuery(part);
    int[] found = countsByQuery(Arrays.stream(part).filter(at -> costs[at] <= budget).toArray());
    return IntStream.range(0, all.length)
        .filter(query -> all[query] > 0)
        .mapToDouble(query -> (double) found[query] / all[query])
        .average()
        .orElse(1);
  }
}
