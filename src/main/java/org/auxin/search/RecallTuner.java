package org.auxin.search;

import java.util.Arrays;
import java.util.List;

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

  /** A search for pairs is tuned on at least so many, the closest that the sample has. */
  private static final int MIN_PAIRS = 300;

  private static final int WORK_QUERIES = 96;
  private static final double[] CURVE = {0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99};

  private final CellDirectory directory;
  private final Router router;
  private final VectorBlock sample;
  private final TrueNeighbours truth;
  private final int[] ranks;
  private final float[] costs;
  private int[] places;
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
    ranks = new int[truth.ids().length];
    costs = new float[ranks.length];
    places = truth.places().toArray();
    for (int query = 0; query < sample.count(); query++) {
      router.ranking.rank(sample, query, true);
      for (int at = query * truth.k(); at < query * truth.k() + truth.sizes()[query]; at++) {
        int cell = truth.cells()[at];
        ranks[at] = router.ranking.rankOf(cell);
        costs[at] = Math.min(truth.reverseCosts()[at], router.ranking.cost(cell, ranks[at]));
      }
    }
  }

  /** How many queries to sample. A query's neighbours are found or missed partly together. */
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
   * Counts only the neighbours within a distance. If they are too few to tune on, the next nearest
   * count as well, which are harder to find.
   */
  public void keepWithin(double distance) {
    double[] sorted =
        Arrays.stream(places)
            .mapToDouble(at -> truth.distances()[at])
            .filter(d -> d > 0)
            .sorted()
            .toArray();
    // Copies are always found, and say nothing about the pairs that are not copies.
    double limit =
        sorted.length == 0 ? 0 : Math.max(distance, sorted[Math.min(MIN_PAIRS, sorted.length) - 1]);
    places =
        Arrays.stream(places)
            .filter(at -> truth.distances()[at] > 0 && truth.distances()[at] <= limit)
            .toArray();
  }

  /** The cheapest setting that reaches the recall, with half a standard error to spare. */
  public Point tune(double recall, int minRows) {
    int[] tuning = part(true);
    double error = standardError(tuning, budget(tuning, recall));
    return point(budget(tuning, recall + Math.min(error / 2, (1 - recall) / 2)), minRows);
  }

  /** Settings for a range of recalls. */
  public List<Point> curve(int minRows) {
    int[] tuning = part(true);
    return Arrays.stream(CURVE).mapToObj(recall -> point(budget(tuning, recall), minRows)).toList();
  }

  private int[] part(boolean tuning) {
    return Arrays.stream(places).filter(at -> (at / truth.k() % 3 != 2) == tuning).toArray();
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
      excess[at / truth.k()] += (costs[at] <= budget ? 1 : 0) - recall;
    }
    return Math.sqrt(Arrays.stream(excess).map(e -> e * e).sum()) / Math.max(1, tuning.length);
  }

  private double recall(int[] part, float budget) {
    return Arrays.stream(part).mapToDouble(at -> costs[at] <= budget ? 1 : 0).average().orElse(1);
  }

  private Point point(float budget, int minRows) {
    Probing probing = new Probing(budget, 1, minRows);
    double recall = recall(part(false), budget) * (1 - unseen);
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
