package org.auxin.network.sparse;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.auxin.math.DoubleVectors;
import org.auxin.math.LongIndex;
import org.auxin.math.QuantileSummary;
import org.auxin.math.SparseMatrix;
import org.auxin.network.FeatureBins;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Scaling;
import org.auxin.network.Vocabulary;
import org.auxin.rounds.RowBlock;

/** The count and the size of each feature of some sparse rows. */
public final class FeatureCounts implements Serializable {

  /** A feature is rescaled if its typical value is further than this factor from the usual one. */
  private static final double MAX_DISPARITY = 8;

  /** Where features are hashed, this part of the inputs is theirs. */
  private static final int HASHED_PART = 4;

  private static final int SUMMARY_CAPACITY = 1024;

  private static final int MAX_BINS = 24;

  /** With many numeric columns each gets fewer bins, so that they make about this many inputs. */
  private static final int MAX_DENSE_INPUTS = 512;

  private final long rows;

  /** Ascending. */
  private final int[] columns;

  private final long[] counts;
  private final double[] squares;

  /** For each feature, the sum of its rows' labels. A class counts as its number. */
  private final double[] labels;

  /** The sum of all rows' labels, and of their squares. */
  private final double[] totals;

  /** The non-zeros of each dense feature of a table. Those features are not counted. */
  private final QuantileSummary[] dense;

  /** Sums for features in the order in which they come. */
  private static final class Sums {
    private final LongIndex numbers = new LongIndex(0);
    private long[] counts = new long[0];
    private double[] squares = new double[0];
    private double[] labels = new double[0];
    private final double[] totals = new double[2];

    void add(int column, long count, double square, double label) {
      int number = numbers.add(column);
      if (number == counts.length) {
        counts = Arrays.copyOf(counts, 2 * number + 1);
        squares = Arrays.copyOf(squares, counts.length);
        labels = Arrays.copyOf(labels, counts.length);
      }
      counts[number] += count;
      squares[number] += square;
      labels[number] += label;
    }
  }

  private FeatureCounts(long rows, Sums sums, QuantileSummary[] dense) {
    this.rows = rows;
    this.dense = dense;
    columns =
        IntStream.range(0, sums.numbers.size())
            .map(number -> (int) sums.numbers.key(number))
            .sorted()
            .toArray();
    counts =
        Arrays.stream(columns)
            .mapToLong(column -> sums.counts[sums.numbers.find(column)])
            .toArray();
    squares =
        Arrays.stream(columns)
            .mapToDouble(column -> sums.squares[sums.numbers.find(column)])
            .toArray();
    labels =
        Arrays.stream(columns)
            .mapToDouble(column -> sums.labels[sums.numbers.find(column)])
            .toArray();
    totals = sums.totals;
  }

  /** Counts rows, of which so many leading features are the dense columns of a table. */
  public static FeatureCounts of(Iterator<RowBlock> blocks, int denseWidth) {
    QuantileSummary[] dense = new QuantileSummary[denseWidth];
    Arrays.setAll(dense, feature -> new QuantileSummary(SUMMARY_CAPACITY));
    Sums sums = new Sums();
    SparseMatrix values = new SparseMatrix();
    long rows = 0;
    while (blocks.hasNext()) {
      RowBlock block = blocks.next();
      rows += block.count();
      for (int row = 0; row < block.count(); row++) {
        double label = block.label(row);
        sums.totals[0] += label;
        sums.totals[1] += label * label;
        values.clear();
        block.rows().addTo(row, values);
        values.endRow();
        for (int at = 0; at < values.start(1); at++) {
          if (values.column(at) < denseWidth) {
            dense[values.column(at)].add(values.value(at));
          } else if (values.value(at) != 0) {
            sums.add(values.column(at), 1, (double) values.value(at) * values.value(at), label);
          }
        }
      }
    }
    return new FeatureCounts(rows, sums, dense);
  }

  public FeatureCounts plus(FeatureCounts other) {
    Sums sums = new Sums();
    for (FeatureCounts part : List.of(this, other)) {
      Arrays.setAll(sums.totals, i -> sums.totals[i] + part.totals[i]);
      for (int at = 0; at < part.columns.length; at++) {
        sums.add(part.columns[at], part.counts[at], part.squares[at], part.labels[at]);
      }
    }
    QuantileSummary[] merged = new QuantileSummary[dense.length];
    Arrays.setAll(
        merged, i -> new QuantileSummary(SUMMARY_CAPACITY).merge(dense[i]).merge(other.dense[i]));
    return new FeatureCounts(rows + other.rows, sums, merged);
  }

  public long rows() {
    return rows;
  }

  public boolean hasDenseFeatures() {
    return dense.length > 0;
  }

  /** The features that occur at all. */
  public int distinct() {
    return columns.length;
  }

  /** The features that occur more than once. */
  public int repeated() {
    return (int) Arrays.stream(counts).filter(count -> count > 1).count();
  }

  public long nonZeros() {
    return Arrays.stream(counts).sum();
  }

  /**
   * The vocabulary of rows of this width. Features past the limit are left out: rare ones that
   * shared hashed inputs would bring each other more noise than they have to tell.
   *
   * @param scaled whether rows are brought to a length of about 1
   */
  public Vocabulary vocabulary(int width, int maxInputs, boolean scaled) {
    int[] kept = mostFrequent(Math.min(columns.length, maxInputs));
    float[] factors = new float[kept.length + 1];
    Arrays.fill(factors, 1);
    if (scaled && columns.length > 0) {
      scale(kept, factors);
    }
    return new Vocabulary(
        width, Arrays.stream(kept).map(at -> columns[at]).toArray(), factors, 0, Scaling.NONE);
  }

  /**
   * The vocabulary of a table. A word counts by its inverse document frequency, over that of the
   * average word in a text. A word or a category that occurs once could only be learnt by heart.
   *
   * @param scale a further factor for each feature, and at -1 for those that are hashed
   */
  public Vocabulary vocabulary(
      int width, int maxInputs, IntPredicate isWord, IntToDoubleFunction scale, FeatureBins bins) {
    int repeated = repeated();
    int buckets = repeated > maxInputs ? Math.max(1, maxInputs / HASHED_PART) : 0;
    int[] kept = mostFrequent(Math.min(repeated, maxInputs - buckets));
    int[] words = Arrays.stream(kept).filter(at -> isWord.test(columns[at])).toArray();
    double usual =
        Math.sqrt(
            Arrays.stream(words)
                    .mapToDouble(at -> (double) counts[at] * rarity(at) * rarity(at))
                    .sum()
                / (double) Arrays.stream(words).mapToLong(at -> counts[at]).sum());
    float[] factors = new float[kept.length + 1];
    for (int i = 0; i < factors.length; i++) {
      double weight =
          i < kept.length && isWord.test(columns[kept[i]]) ? rarity(kept[i]) / usual : 1;
      factors[i] = (float) (weight * scale.applyAsDouble(i < kept.length ? columns[kept[i]] : -1));
    }
    return new Vocabulary(
        width,
        Arrays.stream(kept).map(at -> columns[at]).toArray(),
        factors,
        buckets,
        lessMedians(bins));
  }

  /**
   * The share of the differences between some features' mean labels that is not chance. By chance
   * alone, a mean's squared distance from that of all rows is 1 squared standard error on average,
   * with a variance of 2. So the average over F features must pass {@code 1 + 2 sqrt(2 / F)} to
   * count.
   */
  public double signal(int from, int to) {
    double mean = totals[0] / (double) rows;
    double variance = totals[1] / (double) rows - mean * mean;
    DoubleSummaryStatistics distances =
        IntStream.range(0, columns.length)
            .filter(at -> columns[at] >= from && columns[at] < to && counts[at] > 1)
            .mapToDouble(
                at ->
                    (double) counts[at]
                        * Math.pow(labels[at] / (double) counts[at] - mean, 2)
                        / variance)
            .summaryStatistics();
    double chance = 1 + 2 * Math.sqrt(2.0 / (double) distances.getCount());
    return distances.getAverage() > chance ? 1 - chance / distances.getAverage() : 0;
  }

  /**
   * Quantile bins of the dense features, which ignore the label. The bins of a feature together
   * count as one input.
   */
  public FeatureBins quantileBins() {
    long numeric = Arrays.stream(dense).filter(values -> values.distinct() > 2).count();
    int bins = (int) Math.max(1, Math.min(MAX_BINS, MAX_DENSE_INPUTS / (numeric + 1)));
    List<float[]> edges = new ArrayList<>();
    for (QuantileSummary nonZeros : dense) {
      QuantileSummary values = QuantileSummary.of(nonZeros.toArray());
      if (values.count() < rows) {
        values.add(0);
      }
      edges.add(PiecewiseEncoding.distinct(Arrays.stream(values.edges(bins))));
    }
    PiecewiseEncoding encoding = PiecewiseEncoding.of(edges);
    double[] factors =
        Arrays.stream(encoding.sources())
            .mapToDouble(feature -> 1 / Math.sqrt(encoding.bins()[feature]))
            .toArray();
    return new FeatureBins(encoding, DoubleVectors.rounded(factors));
  }

  /**
   * Taking away the median's code centres a feature, and leaves only the bins between the median
   * and the value non-zero.
   */
  private Scaling lessMedians(FeatureBins bins) {
    double[] medians =
        Arrays.stream(dense)
            .mapToDouble(values -> 2 * values.count() > rows ? values.median() : 0)
            .toArray();
    float[] middle = new float[bins.encoding().width()];
    bins.encoding().encode(DoubleVectors.rounded(medians), middle);
    for (int i = 0; i < middle.length; i++) {
      middle[i] = (float) Math.rint(middle[i]);
    }
    return new Scaling(bins.encoding(), middle, bins.factors(), 0, 1);
  }

  private double rarity(int at) {
    return 1 + Math.log((double) rows / (double) counts[at]);
  }

  /**
   * Standardising would blow up the rare features, which say least. So the features keep their
   * proportions, unless one seems to be in other units. Factors are powers of two, which change no
   * digit and do not depend on the order of the sums.
   */
  private void scale(int[] kept, float[] factors) {
    double[] sizes = IntStream.range(0, columns.length).mapToDouble(this::size).sorted().toArray();
    double usual = sizes[sizes.length / 2];
    double[] relative = new double[columns.length];
    double total = 0;
    for (int at = 0; at < columns.length; at++) {
      double ratio = size(at) / usual;
      relative[at] =
          powerOfTwo(Math.max(1 / MAX_DISPARITY, Math.min(MAX_DISPARITY, ratio)) / ratio);
      total += squares[at] * relative[at] * relative[at];
    }
    double common = powerOfTwo(Math.sqrt((double) rows / total));
    for (int i = 0; i < factors.length; i++) {
      factors[i] =
          (float) Math.min(Float.MAX_VALUE, common * (i < kept.length ? relative[kept[i]] : 1));
    }
  }

  /** The places of so many features, ascending. Ties go to the lower index. */
  private int[] mostFrequent(int count) {
    if (count == columns.length) {
      return IntStream.range(0, count).toArray();
    }
    long[] order = new long[columns.length];
    Arrays.setAll(order, at -> -Math.min(counts[at], Integer.MAX_VALUE) << 32 | at);
    Arrays.sort(order);
    return Arrays.stream(order, 0, count).mapToInt(key -> (int) key).sorted().toArray();
  }

  private double size(int at) {
    return Math.sqrt(squares[at] / (double) counts[at]);
  }

  /** The cut between two powers lies at a number that no ordinary data gives exactly. */
  private static double powerOfTwo(double value) {
    return Math.scalb(1.0, Math.getExponent(value * 1.4137));
  }
}
