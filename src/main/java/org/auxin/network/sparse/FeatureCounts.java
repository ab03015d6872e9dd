package org.auxin.network.sparse;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.auxin.math.LongIndex;
import org.auxin.math.QuantileSummary;
import org.auxin.math.SparseMatrix;
import org.auxin.network.DenseColumns;
import org.auxin.network.Vocabulary;
import org.auxin.rounds.RowBlock;

/** How often each feature of some sparse rows occurs, and how large it is. */
public final class FeatureCounts implements Serializable {
  private static final long serialVersionUID = 1L;

  /** A feature is rescaled if its typical value is further than this factor from the usual one. */
  private static final double MAX_DISPARITY = 8;

  /** Where features are hashed, this part of the inputs is theirs. */
  private static final int HASHED_PART = 4;

  /** Words and ids overfit long before numbers are learnt, unless they are held back so. */
  private static final double BESIDE_DENSE = 0.25;

  private static final int SUMMARY_CAPACITY = 1024;

  private final long rows;

  /** Ascending. */
  private final int[] columns;

  private final long[] counts;
  private final double[] squares;

  /** The non-zeros of each dense feature of a table. Those features are not counted. */
  private final QuantileSummary[] dense;

  private FeatureCounts(
      long rows, int[] columns, long[] counts, double[] squares, QuantileSummary[] dense) {
    this.dense = dense;
    this.rows = rows;
    this.columns = columns;
    this.counts = counts;
    this.squares = squares;
  }

  /** Counts rows, of which so many leading features are the dense columns of a table. */
  public static FeatureCounts of(Iterator<RowBlock> blocks, int denseWidth) {
    QuantileSummary[] dense = new QuantileSummary[denseWidth];
    Arrays.setAll(dense, feature -> new QuantileSummary(SUMMARY_CAPACITY));
    LongIndex numbers = new LongIndex(0);
    long[] counts = new long[0];
    double[] squares = new double[0];
    SparseMatrix values = new SparseMatrix();
    long rows = 0;
    while (blocks.hasNext()) {
      RowBlock block = blocks.next();
      rows += block.count();
      for (int row = 0; row < block.count(); row++) {
        values.clear();
        block.rows().addTo(row, values);
        values.endRow();
        for (int at = 0; at < values.start(1); at++) {
          if (values.column(at) < denseWidth) {
            dense[values.column(at)].add(values.value(at));
          }
          if (values.column(at) < denseWidth || values.value(at) == 0) {
            continue;
          }
          int number = numbers.add(values.column(at));
          if (number == counts.length) {
            counts = Arrays.copyOf(counts, 2 * number + 1);
            squares = Arrays.copyOf(squares, counts.length);
          }
          counts[number]++;
          squares[number] += (double) values.value(at) * values.value(at);
        }
      }
    }
    long[] order = new long[numbers.size()];
    Arrays.setAll(order, number -> numbers.key(number) << 32 | number);
    Arrays.sort(order);
    FeatureCounts sorted = empty(rows, order.length, dense);
    for (int i = 0; i < order.length; i++) {
      sorted.columns[i] = (int) (order[i] >> 32);
      sorted.counts[i] = counts[(int) order[i]];
      sorted.squares[i] = squares[(int) order[i]];
    }
    return sorted;
  }

  private static FeatureCounts empty(long rows, int size, QuantileSummary[] dense) {
    return new FeatureCounts(rows, new int[size], new long[size], new double[size], dense);
  }

  public FeatureCounts plus(FeatureCounts other) {
    int size = 0;
    for (int mine = 0, theirs = 0; mine < columns.length || theirs < other.columns.length; size++) {
      int column = Math.min(columnAt(mine), other.columnAt(theirs));
      mine += columnAt(mine) == column ? 1 : 0;
      theirs += other.columnAt(theirs) == column ? 1 : 0;
    }
    QuantileSummary[] merged = new QuantileSummary[dense.length];
    Arrays.setAll(
        merged, i -> new QuantileSummary(SUMMARY_CAPACITY).merge(dense[i]).merge(other.dense[i]));
    FeatureCounts sum = empty(rows + other.rows, size, merged);
    for (int at = 0, mine = 0, theirs = 0; at < size; at++) {
      sum.columns[at] = Math.min(columnAt(mine), other.columnAt(theirs));
      mine = addTo(sum, at, mine);
      theirs = other.addTo(sum, at, theirs);
    }
    return sum;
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
        width, Arrays.stream(kept).map(at -> columns[at]).toArray(), factors, 0, null);
  }

  /**
   * The vocabulary of a table. A word counts by its inverse document frequency, over that of the
   * average word in a text. A word or a category that occurs once could only be learnt by heart.
   */
  public Vocabulary vocabulary(int width, int maxInputs, IntPredicate isWord) {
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
      factors[i] = (float) (weight * (hasDenseFeatures() ? BESIDE_DENSE : 1));
    }
    return new Vocabulary(
        width,
        Arrays.stream(kept).map(at -> columns[at]).toArray(),
        factors,
        buckets,
        dense.length == 0 ? null : DenseColumns.of(dense, rows));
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

  private int columnAt(int at) {
    return at < columns.length ? columns[at] : Integer.MAX_VALUE;
  }

  /** Adds a feature to the sum if it is the one that is due, and returns the next to add. */
  private int addTo(FeatureCounts sum, int to, int at) {
    if (columnAt(at) != sum.columns[to]) {
      return at;
    }
    sum.counts[to] += counts[at];
    sum.squares[to] += squares[at];
    return at + 1;
  }
}
