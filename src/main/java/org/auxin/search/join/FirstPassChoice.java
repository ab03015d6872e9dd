package org.auxin.search.join;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.LongStream;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.MemoryShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.RoutedVectors;

/**
 * Chooses on a sample how many principal components a join's first pass takes. Fewer make each pair
 * cheaper, and need a longer shortlist. The choice rests on a model of the time, and on the data
 * alone. The shortlist itself is tuned afterwards, on all rows.
 *
 * @param rows of the base
 * @param shards that the base would have for its size alone
 */
public record FirstPassChoice(
    Metric metric, long rows, double shards, int k, double recall, boolean selfJoin) {
  /** The rows of a sample that are looked at. */
  public static final int SAMPLE_ROWS = 5000;

  private static final int QUERIES = 192;
  private static final int SAMPLE_K = 10;
  private static final int MAX_WIDTH = 4096;

  /**
   * A decomposition takes the cube of the width, and is worth it from the square over this many
   * rows.
   */
  private static final double ROWS_FOR_AXES = 160;

  private static final int WIDTH_STEP = 16;
  private static final double[] WIDTH_SHARES = {
    1. / 16, 1. / 12, 1. / 8, 1. / 6, 1. / 5, 1. / 4, 1. / 3, 1. / 2, 2. / 3
  };

  /**
   * The finalists beyond k grow as this power of the rows. It was 0.18 to 0.26 on SIFT and on image
   * patches.
   */
  private static final double EXCESS_POWER = 0.2;

  // The model, in nanoseconds of one core, from profiles on an AVX2 processor.
  private static final double PER_PRODUCT = 0.028;
  private static final double PER_PAIR = 0.8;
  private static final double PER_FINALIST = 750;
  private static final double PER_FINALIST_VALUE = 1;
  private static final double PER_SHUFFLED_BYTE = 1.5;
  private static final double PER_ROW = 2000;

  /** The longest shortlist that is worth its exact distances. */
  public static int longestShortlist(int k) {
    return 6 * k + 40;
  }

  /** The projection for a first pass, unless one pass on whole vectors would be quicker. */
  public Optional<Projection> choose(VectorBlock sample) {
    int width = sample.width;
    double least = scanning(width, Float.BYTES * width * visitedShards()) + k * PER_FINALIST / 2;
    Optional<Projection> best = Optional.empty();
    if (rows > Integer.MAX_VALUE) {
      return best; // A first pass numbers the vectors by ints.
    }
    double coded = time(width, width, k + 1);
    if (coded < least) {
      least = coded;
      best = Optional.of(Projection.none(width));
    }
    VectorBlock some =
        VectorSelection.distinct(sample.slice(0, Math.min(SAMPLE_ROWS, sample.count())));
    if (some.count() < 4 * QUERIES
        || width > MAX_WIDTH
        || rows < width * (width / ROWS_FOR_AXES)
        || time(width, WIDTH_STEP, k + 1) > least) {
      return best;
    }
    VectorBlock numbered =
        VectorBlock.of(width, some.values, LongStream.range(0, some.count()).toArray());
    Projection axes = Projection.of(numbered, metric);
    TrueNeighbours truth = nearest(numbered, Math.min(k, SAMPLE_K));
    int[] widths =
        Arrays.stream(WIDTH_SHARES)
            .mapToInt(share -> WIDTH_STEP * (int) Math.rint(share * width / WIDTH_STEP))
            .filter(count -> count > 0 && count < width)
            .distinct()
            .toArray();
    // This runs on the driver, while the executors wait.
    double[] shortlists =
        Arrays.stream(widths)
            .parallel()
            .mapToDouble(count -> shortlist(truth, axes.leading(count).shortenCell(numbered)))
            .toArray();
    for (int i = 0; i < widths.length; i++) {
      // Tuning refuses a shortlist beyond the longest, so the estimate keeps well short of that.
      if (shortlists[i] < longestShortlist(k) / 1.5
          && time(width, widths[i], shortlists[i]) < least) {
        least = time(width, widths[i], shortlists[i]);
        best = Optional.of(axes.leading(widths[i]));
      }
    }
    return best;
  }

  /** The shortlist that these short vectors would need among all rows. */
  private double shortlist(TrueNeighbours truth, VectorBlock vectors) {
    int[] ranks = truth.ranksAmong(nearest(vectors, longestShortlist(truth.k()) / 2));
    Arrays.sort(ranks);
    double rank =
        ranks[
            ranks.length - 1 - (int) (RecallTuner.SHORTLIST_MISSES * (1 - recall) * ranks.length)];
    double growth = Math.pow(Math.max(1, (double) rows / vectors.count()), EXCESS_POWER);
    return k + 1 + Math.max(0, rank + 1 - truth.k()) * growth * k / truth.k();
  }

  private TrueNeighbours nearest(VectorBlock vectors, int count) {
    return TrueNeighbours.in(
        new MemoryShard(0, new VectorBlock[] {vectors}),
        metric,
        RoutedVectors.of(vectors.slice(0, QUERIES), Probes.ALL),
        true,
        Cutoff.nearest(count));
  }

  /** The time for a query with a first pass. */
  private double time(int width, int components, double shortlist) {
    double projecting = components < width ? 2 * PER_PRODUCT * width * components : 0;
    double journeys = visitedShards() / (selfJoin ? 5 : 3);
    return PER_ROW
        + projecting
        + shortlist * (PER_FINALIST + PER_FINALIST_VALUE * width)
        + scanning(components, components * visitedShards() + Float.BYTES * width * journeys);
  }

  private double scanning(int width, double shuffledBytes) {
    double pairs =
        (selfJoin ? 6000 : 15_000)
            * Math.pow((double) rows / 1e6, 0.3)
            * Math.sqrt(k / 10.0 * 0.05 / (1 - recall));
    return Math.min(pairs, (double) rows) * (PER_PAIR + PER_PRODUCT * width)
        + PER_SHUFFLED_BYTE * shuffledBytes;
  }

  /** The shards, other than its own, that a query's probes reach. */
  private double visitedShards() {
    return Math.min(20, Math.sqrt(shards));
  }
}
