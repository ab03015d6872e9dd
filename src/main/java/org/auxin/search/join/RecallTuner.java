package org.auxin.search.join;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;

/**
 * Finds the least budget that reaches a recall on two thirds of a sample, and measures its recall
 * on the other third. One search of the sample gives the cost of finding each true neighbour, and
 * the budget is a quantile of those costs.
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

  private static final int WORK_QUERIES = 96;
  private static final double[] CURVE = {0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99};

  private final CellDirectory directory;
  private final Router router;
  private final VectorBlock sample;
  private final TrueNeighbours truth;
  private final int[] askers;
  private final int[] ranks;
  private final float[] costs;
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
   */
  public record Point(Probing probing, double recall, double share, double cells) {}

  public RecallTuner(
      CellDirectory directory, Router router, VectorBlock sample, TrueNeighbours truth) {
    this.directory = directory;
    this.router = router;
    this.sample = sample;
    this.truth = truth;
    askers = truth.lists().askers();
    ranks = new int[askers.length];
    costs = new float[ranks.length];
    places = IntStream.range(0, askers.length).toArray();
    strata = List.of(places);
    measured = places;
    for (int query = 0; query < sample.count(); query++) {
      router.ranking.rank(sample, query, true);
      for (int at = truth.lists().starts()[query]; at < truth.lists().starts()[query + 1]; at++) {
        int cell = truth.cell(at);
        ranks[at] = router.ranking.rankOf(cell);
        costs[at] = Math.min(truth.reverseCost(at), router.ranking.cost(cell, ranks[at]));
      }
    }
  }

  /** The number of queries to sample. A query's neighbours are found or missed partly together. */
  public static int sampleSize(double recall, int k) {
    double variance = recall * (1 - recall) * (0.12 + 0.88 / k);
    double queries = Math.max(MIN_QUERIES, 1.5 * variance / (STANDARD_ERROR * STANDARD_ERROR));
    return (int) Math.min(queries, Math.min(MAX_QUERIES, Math.max(90, MAX_NEIGHBOURS / k)));
  }

  /**
   * Allows for a truth that comes from the nearest cells alone. Each doubling of the cells finds a
   * like fraction of what the one before found, which gives the neighbours that lie beyond.
   *
   * @return their estimated share, or 1 if the finds do not yet fall off
   */
  public double extrapolate(int cellsSearched) {
    double last = Arrays.stream(places).filter(at -> 2 * ranks[at] >= cellsSearched).count();
    double before =
        Arrays.stream(places).filter(at -> 4 * ranks[at] >= cellsSearched).count() - last;
    boolean complete =
        places.length >= Math.min(truth.k(), directory.statistics().totalRows()) * sample.count();
    unseen =
        !complete
            ? 1
            : last == 0
                ? 0
                : last >= before ? 1 : Math.min(1, last * last / (before - last) / places.length);
    return unseen;
  }

  /**
   * Counts only the neighbours within a distance, which are a row's links. Links in a crowd are
   * many and easy to find, and would hide the misses among lone pairs. So rows with one link, rows
   * with a few and rows in a crowd must each reach the recall. If lone pairs are too few to tune
   * on, the rows that come closest to having a link count as well, and are harder to find.
   */
  public void keepWithin(double distance) {
    double[] distances = truth.lists().distances();
    int[] within = Arrays.stream(places).filter(at -> distances[at] <= distance).toArray();
    // Copies are always found, and say nothing about the pairs that are not copies.
    int[] links = Arrays.stream(within).filter(at -> distances[at] > 0).toArray();
    int[] counts = countsByQuery(links);
    int[] lone = Arrays.stream(links).filter(at -> counts[askers[at]] == 1).toArray();
    int[] unlinked =
        Arrays.stream(places)
            .filter(at -> counts[askers[at]] == 0 && distances[at] > 0)
            .filter(at -> at == truth.lists().starts()[askers[at]] || distances[at - 1] <= 0)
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
    return point(
        greatestBudget(
            tuning -> {
              double error = standardError(tuning, budget(tuning, recall));
              return budget(tuning, recall + Math.min(error / 2, (1 - recall) / 2));
            }),
        minRows);
  }

  /** Settings for a range of recalls. */
  public List<Point> curve(int minRows) {
    return Arrays.stream(CURVE)
        .mapToObj(recall -> point(greatestBudget(tuning -> budget(tuning, recall)), minRows))
        .toList();
  }

  private float greatestBudget(ToDoubleFunction<int[]> ofStratum) {
    return (float)
        strata.stream().map(stratum -> part(stratum, true)).mapToDouble(ofStratum).max().orElse(0);
  }

  private int[] part(int[] some, boolean tuning) {
    return Arrays.stream(some).filter(at -> (askers[at] % 3 != 2) == tuning).toArray();
  }

  private int[] countsByQuery(int[] some) {
    int[] counts = new int[sample.count()];
    for (int at : some) {
      counts[askers[at]]++;
    }
    return counts;
  }

  private static int[] joined(int[] first, int[] second) {
    return IntStream.concat(Arrays.stream(first), Arrays.stream(second)).toArray();
  }

  private float budget(int[] tuning, double recall) {
    float[] sorted = new float[tuning.length];
    for (int i = 0; i < sorted.length; i++) {
      sorted[i] = costs[tuning[i]];
    }
    Arrays.sort(sorted);
    int needed = (int) Math.ceil(Math.min(1, recall / (1 - unseen)) * sorted.length);
    // The router reaches the same cost by other roundings.
    return needed == 0 ? 0 : sorted[needed - 1] * 1.0001f;
  }

  private double standardError(int[] tuning, float budget) {
    double recall = recall(tuning, budget);
    double[] excess = new double[sample.count()];
    for (int at : tuning) {
      excess[askers[at]] += (costs[at] <= budget ? 1 : 0) - recall;
    }
    return Math.sqrt(Arrays.stream(excess).map(e -> e * e).sum()) / Math.max(1, tuning.length);
  }

  /** The mean over queries of the share of their neighbours that is found, so each counts once. */
  private double recall(int[] part, float budget) {
    int[] all = countsByQuery(part);
    int[] found = countsByQuery(Arrays.stream(part).filter(at -> costs[at] <= budget).toArray());
    return IntStream.range(0, all.length)
        .filter(query -> all[query] > 0)
        .mapToDouble(query -> (double) found[query] / all[query])
        .average()
        .orElse(1);
  }

  private Point point(float budget, int minRows) {
    Probing probing = new Probing(budget, 1, minRows);
    double recall = recall(part(measured, false), budget) * (1 - unseen);
    if (probing.isAll()) {
      return new Point(probing, 1, 1, directory.cells());
    }
    int queries = Math.min(WORK_QUERIES, sample.count());
    int[] cells = router.probes(sample.slice(0, queries), probing, RoutedVectors.NO_HOME).cells();
    long[] vectors = directory.statistics().vectors();
    double compared = Arrays.stream(cells).mapToLong(cell -> vectors[cell]).sum();
    return new Point(
        probing,
        recall,
        compared / queries / (double) directory.statistics().totalVectors(),
        (double) cells.length / queries);
  }
}
