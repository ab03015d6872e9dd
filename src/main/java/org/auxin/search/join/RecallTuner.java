package org.auxin.search.join;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;

/**
 * Finds the cheapest setting that reaches a recall on two thirds of a sample, and measures its
 * recall on the other third. The shortlist and the groups may each lose a small part of what may be
 * missed, and the budget is then a quantile of the costs of the true neighbours.
 */
public final class RecallTuner {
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

  /** The shares of the allowed misses that a first pass and the closed groups may cause. */
  static final double SHORTLIST_MISSES = 0.25;

  private static final double GROUP_MISSES = 0.06;

  private static final double[] CURVE = {0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99};

  private final CellDirectory directory;
  private final Router router;
  private final Evidence evidence;
  private final int[] askers;
  private final int[] places;

  /** The sets of places that must each reach the recall. */
  private List<int[]> strata;

  /** The places on which the recall is stated. */
  private int[] measured;

  private double unseen;

  /**
   * A setting and what it gives.
   *
   * @param recall on queries that it was not tuned on
   * @param share of the base's distinct vectors that a query is compared with
   * @param cells that a query probes
   * @param shards that those belong to
   */
  public record Point(Probing probing, double recall, double share, double cells, double shards) {
    public static final Point EXACT = new Point(Probing.ALL, 1, 1, 0, 0);

    /** An exact self-join compares each pair once, and so takes half of the base for each row. */
    public boolean isNoQuickerThanExact(boolean selfJoin) {
      return share > (selfJoin ? 0.4 : 0.8);
    }
  }

  public RecallTuner(CellDirectory directory, Evidence evidence) {
    this.directory = directory;
    this.evidence = evidence;
    router = new Router(directory);
    askers = evidence.askers();
    places = IntStream.range(0, askers.length).toArray();
    strata = List.of(places);
    measured = places;
  }

  /** The number of queries to sample. A query's neighbours are found or missed partly together. */
  public static int sampleSize(double recall, int k) {
    double variance = recall * (1 - recall) * (0.12 + 0.88 / k);
    double queries = Math.max(MIN_QUERIES, 1.5 * variance / (STANDARD_ERROR * STANDARD_ERROR));
    return (int) Math.min(queries, Math.min(MAX_QUERIES, Math.max(90, MAX_NEIGHBOURS / k)));
  }

  /**
   * The share of the neighbours that lie beyond the nearest cells, from which a truth comes. Each
   * doubling of the cells finds a like fraction of what the one before found. It is 1 if the finds
   * do not yet fall off.
   */
  public static double unseen(Evidence evidence, int cellsSearched, long rows) {
    int[] ranks = evidence.forward().ranks();
    double last = (double) Arrays.stream(ranks).filter(rank -> 2 * rank >= cellsSearched).count();
    double before =
        (double) Arrays.stream(ranks).filter(rank -> 4 * rank >= cellsSearched).count() - last;
    if (ranks.length < Math.min(evidence.k(), rows) * evidence.count()) {
      return 1;
    }
    return last == 0
        ? 0
        : last >= before ? 1 : Math.min(1, last * last / (before - last) / ranks.length);
  }

  /** Allows for such a share of neighbours that the evidence lacks. */
  public RecallTuner allowingFor(double share) {
    unseen = share;
    return this;
  }

  /**
   * Counts only the neighbours within a distance, which are a row's links. Links in a crowd are
   * many and easy to find, and would hide the misses among lone pairs. So rows with one link, rows
   * with a few and rows in a crowd must each reach the recall. If lone pairs are too few to tune
   * on, the rows that come closest to having a link count as well, and are harder to find.
   */
  public void keepWithin(double distance) {
    double[] distances = evidence.distances();
    int[] within = Arrays.stream(places).filter(at -> distances[at] <= distance).toArray();
    // Copies are always found, and say nothing about the pairs that are not copies.
    int[] links = Arrays.stream(within).filter(at -> distances[at] > 0).toArray();
    int[] counts = countsByQuery(links);
    int[] lone = Arrays.stream(links).filter(at -> counts[askers[at]] == 1).toArray();
    int[] unlinked =
        Arrays.stream(places)
            .filter(at -> counts[askers[at]] == 0 && distances[at] > 0)
            .filter(at -> at == evidence.starts()[askers[at]] || distances[at - 1] <= 0)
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

  /** The cheapest setting that reaches the recall, with half a standard error to spare. */
  public Point tune(double recall, int minRows) {
    return point(recall, minRows, 0.5);
  }

  /** Settings for a range of recalls. */
  public List<Point> curve(int minRows) {
    return Arrays.stream(CURVE).mapToObj(recall -> point(recall, minRows, 0)).toList();
  }

  private Point point(double recall, int minRows, double spareErrors) {
    int shortlist = shortlist(recall, minRows);
    float[] unlimited = costs(shortlist, Probing.ALL_GROUPS);
    int groups = groups(recall, budget(unlimited, recall, spareErrors));
    float[] costs = costs(shortlist, groups);
    Probing probing =
        new Probing(budget(costs, recall, spareErrors), groups, 1, minRows, shortlist);
    if (probing.isAll()) {
      return Point.EXACT;
    }
    Probes probes = router.probes(evidence.queries(), probing, RoutedVectors.NO_HOME);
    long[] vectors = directory.statistics().vectors();
    int[] owners = directory.owners();
    double queries = probes.vectors();
    return new Point(
        probing,
        recall(costs, part(measured, false), probing.budget()) * (1 - unseen),
        (double) Arrays.stream(probes.cells()).mapToLong(cell -> vectors[cell]).sum()
            / queries
            / (double) directory.statistics().totalVectors(),
        probes.cells().length / queries,
        IntStream.range(0, probes.vectors())
            .mapToLong(
                query ->
                    Arrays.stream(probes.slice(query, query + 1).cells())
                        .map(cell -> owners[cell])
                        .distinct()
                        .count())
            .average()
            .orElse(0));
  }

  /** The length of shortlist that holds nearly all true neighbours, or 0 if there is none. */
  private int shortlist(double recall, int minRows) {
    int[] ranks = evidence.shortRanks();
    if (ranks.length == 0) {
      return 0;
    }
    int rank = quantile(part(places, true), at -> ranks[at], SHORTLIST_MISSES * (1 - recall));
    return rank == Evidence.UNRANKED ? 0 : Math.max(minRows, rank + 1);
  }

  /** The groups that hold nearly all the neighbours within a budget, and one more. */
  private int groups(double recall, float budget) {
    IntUnaryOperator needed =
        at ->
            Math.min(evidence.forward().groups(at, budget), evidence.reverse().groups(at, budget));
    return 1
        + strata.stream()
            .map(
                stratum ->
                    Arrays.stream(part(stratum, true))
                        .filter(at -> needed.applyAsInt(at) < Probing.ALL_GROUPS)
                        .toArray())
            .mapToInt(found -> quantile(found, needed, GROUP_MISSES * (1 - recall)))
            .max()
            .orElse(0);
  }

  /** The least value that no more than a share of some places exceed. */
  private static int quantile(int[] some, IntUnaryOperator value, double share) {
    int[] sorted = Arrays.stream(some).map(value).sorted().toArray();
    return sorted.length == 0 ? 0 : sorted[sorted.length - 1 - (int) (share * sorted.length)];
  }

  /** The budget that finds each neighbour. */
  private float[] costs(int shortlist, int groups) {
    float[] costs = new float[places.length];
    for (int at = 0; at < costs.length; at++) {
      costs[at] =
          shortlist > 0 && evidence.shortRanks()[at] >= shortlist
              ? Float.POSITIVE_INFINITY
              : Math.min(
                  evidence.forward().budget(at, groups), evidence.reverse().budget(at, groups));
    }
    return costs;
  }

  /** The budget with which every stratum reaches the recall. */
  private float budget(float[] costs, double recall, double spareErrors) {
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
    int[] counts = new int[evidence.count()];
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
    double[] excess = new double[evidence.count()];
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
