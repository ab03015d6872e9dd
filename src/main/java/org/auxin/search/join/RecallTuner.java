package org.auxin.search.join;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.auxin.search.Attributes;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;
import org.jspecify.annotations.Nullable;

/**
 * Finds the cheapest probing that reaches a recall on a {@link RecallSample}. The shortlist and the
 * groups may each lose a small part of what may be missed, and the budget is then a quantile of the
 * costs of the true neighbours.
 */
public final class RecallTuner {

  /** The shares of the allowed misses that a first pass and the closed groups may cause. */
  static final double SHORTLIST_MISSES = 0.25;

  private static final double GROUP_MISSES = 0.06;

  private static final double[] CURVE = {0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99};

  private final CellDirectory directory;
  private final Router router;
  private final Evidence evidence;
  private final RecallSample sample;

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

    /** The outcome of a search that has no one probing. */
    public static Point of(double recall, double share) {
      return new Point(Probing.ALL, recall, share, 0, 0);
    }

    /** An exact self-join compares each pair once, and so takes half of the base for each row. */
    public boolean isNoQuickerThanExact(boolean selfJoin) {
      return share > (selfJoin ? 0.4 : 0.8);
    }
  }

  public RecallTuner(CellDirectory directory, Evidence evidence) {
    this(directory, evidence, Double.POSITIVE_INFINITY, null);
  }

  /**
   * Only the neighbours within a distance count. The attributes are those of the sample's queries.
   */
  public RecallTuner(
      CellDirectory directory, Evidence evidence, double within, @Nullable Attributes attributes) {
    this.directory = directory;
    this.evidence = evidence;
    router = new Router(directory);
    sample = new RecallSample(evidence.starts(), evidence.distances(), within);
    sample.setApart(attributes);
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
    sample.allowFor(share);
    return this;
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
    int groups = groups(recall, sample.budget(unlimited, recall, spareErrors));
    float[] costs = costs(shortlist, groups);
    Probing probing =
        new Probing(sample.budget(costs, recall, spareErrors), groups, 1, minRows, shortlist);
    if (probing.isAll()) {
      return Point.EXACT;
    }
    Probes probes = router.probes(evidence.queries(), probing, RoutedVectors.NO_HOME);
    long[] vectors = directory.statistics().vectors();
    int[] owners = directory.owners();
    double queries = probes.vectors();
    return new Point(
        probing,
        sample.recall(costs, probing.budget()),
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
    int rank =
        quantile(
            sample.tuned().flatMapToInt(Arrays::stream).toArray(),
            at -> ranks[at],
            SHORTLIST_MISSES * (1 - recall));
    return rank == Evidence.UNRANKED ? 0 : Math.max(minRows, rank + 1);
  }

  /** The groups that hold nearly all the neighbours within a budget, and one more. */
  private int groups(double recall, float budget) {
    IntUnaryOperator needed =
        at ->
            Math.min(evidence.forward().groups(at, budget), evidence.reverse().groups(at, budget));
    return 1
        + sample
            .tuned()
            .map(
                stratum ->
                    Arrays.stream(stratum)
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
    float[] costs = new float[evidence.distances().length];
    for (int at = 0; at < costs.length; at++) {
      costs[at] =
          shortlist > 0 && evidence.shortRanks()[at] >= shortlist
              ? Float.POSITIVE_INFINITY
              : Math.min(
                  evidence.forward().budget(at, groups), evidence.reverse().budget(at, groups));
    }
    return costs;
  }
}
