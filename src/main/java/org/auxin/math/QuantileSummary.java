package org.auxin.math;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.DoubleStream;

/**
 * The quantiles of a stream of numbers, in bounded memory. The summary depends only on which values
 * were added: their order, and how they were divided among merged summaries, change no bit of it.
 *
 * <p>Values are counted in buckets of those whose leading bits agree. As few trailing bits are
 * ignored as leave at most {@code capacity} buckets in use, so quantiles are exact for up to that
 * many distinct values. Beyond that, a quantile lies between the least and the greatest value of
 * the bucket that holds the exact one. It is not safe for several threads.
 */
public final class QuantileSummary implements Serializable {
  /** It takes at most about 130 kB, and misses the rank of a smooth distribution by under 0.1%. */
  public static final int DEFAULT_CAPACITY = 4096;

  private static final int MIN_CAPACITY = 2;
  private static final int CAPPING_PASSES = 8;

  private final int capacity;
  private int ignoredBits;

  /** For each bucket in ascending order: its least value, its greatest value and its count. */
  private double[] buckets = new double[0];

  private double[] pending = new double[0];
  private int pendingCount;
  private long count;

  public QuantileSummary() {
    this(DEFAULT_CAPACITY);
  }

  public QuantileSummary(int capacity) {
    this.capacity = Math.max(MIN_CAPACITY, capacity);
  }

  /** Adds a value. One that is not finite is passed over. */
  public void add(double value) {
    if (!Double.isFinite(value)) {
      return;
    }
    if (pendingCount == capacity) {
      flush();
    } else if (pendingCount == pending.length) {
      pending = Arrays.copyOf(pending, Math.min(capacity, 2 * pendingCount + 16));
    }
    pending[pendingCount++] = value + 0.0; // The sum turns a negative zero into zero.
    count++;
  }

  /** Adds the values of another summary of the same capacity, and returns this one. */
  public QuantileSummary merge(QuantileSummary other) {
    other.flush();
    ignoredBits = Math.max(ignoredBits, other.ignoredBits);
    count += other.count;
    absorb(other.buckets);
    return this;
  }

  public long count() {
    return count;
  }

  /** The number of distinct values while that is within the capacity, and else a lower bound. */
  public int distinct() {
    flush();
    return buckets.length / 3;
  }

  /**
   * The value that has this share of the others below it: 0 gives the least, and 1 the greatest.
   */
  public double quantile(double share) {
    return atRank(Math.round(share * (double) (count - 1)));
  }

  /** The middle value, or the mean of the two middle values. */
  public double median() {
    return atRank((count - 1) / 2) / 2 + atRank(count / 2) / 2;
  }

  /** The value at a place, from 0, in ascending order; NaN if there is no such place. */
  public double atRank(long rank) {
    flush();
    double left = (double) rank;
    for (int i = 0; i < buckets.length && rank >= 0; i += 3) {
      if (left < buckets[i + 2]) {
        double along = left / Math.max(1, buckets[i + 2] - 1);
        return along == 1 ? buckets[i + 1] : buckets[i] + along * (buckets[i + 1] - buckets[i]);
      }
      left -= buckets[i + 2];
    }
    return Double.NaN;
  }

  /**
   * The ascending edges of at most so many bins, from the least value to the greatest. The bins
   * hold about equal counts, but a value that would fill more than one counts as filling one, so
   * that a column that is mostly zero keeps its bins for the other values.
   */
  public double[] edges(int bins) {
    int distinct = distinct();
    double cap = (double) count;
    double total = cap;
    for (int pass = 0; pass < CAPPING_PASSES; pass++) {
      cap = Math.max(1, total / bins);
      total = 0;
      for (int i = 2; i < buckets.length; i += 3) {
        total += Math.min(cap, buckets[i]);
      }
    }
    DoubleStream.Builder edges = DoubleStream.builder();
    double below = 0;
    for (int i = 0, next = 1; i < distinct; i++) {
      below += Math.min(cap, buckets[3 * i + 2]);
      if (i == 0) {
        edges.add(buckets[0]);
      }
      if (distinct <= bins + 1
          || i == distinct - 1
          || (next < bins && below > total * next / bins)) {
        edges.add(buckets[3 * i + 1]);
        next++;
      }
    }
    return edges.build().distinct().toArray();
  }

  /** All of the summary as numbers, for {@link #of}. */
  public double[] toArray() {
    flush();
    double[] packed = Arrays.copyOf(buckets, buckets.length + 2);
    packed[buckets.length] = capacity;
    packed[buckets.length + 1] = ignoredBits;
    return packed;
  }

  public static QuantileSummary of(double[] packed) {
    QuantileSummary summary = new QuantileSummary((int) packed[packed.length - 2]);
    summary.ignoredBits = (int) packed[packed.length - 1];
    summary.buckets = Arrays.copyOf(packed, packed.length - 2);
    for (int i = 2; i < summary.buckets.length; i += 3) {
      summary.count += (long) summary.buckets[i];
    }
    return summary;
  }

  private void flush() {
    if (pendingCount == 0) {
      return;
    }
    Arrays.sort(pending, 0, pendingCount);
    double[] singles = new double[3 * pendingCount];
    for (int i = 0; i < pendingCount; i++) {
      singles[3 * i] = pending[i];
      singles[3 * i + 1] = pending[i];
      singles[3 * i + 2] = 1;
    }
    pendingCount = 0;
    absorb(singles);
  }

  /** Interleaves more buckets with these, and joins them until they fit. */
  private void absorb(double[] more) {
    double[] all = new double[buckets.length + more.length];
    for (int mine = 0, theirs = 0; mine + theirs < all.length; ) {
      if (theirs == more.length || (mine < buckets.length && buckets[mine] <= more[theirs])) {
        System.arraycopy(buckets, mine, all, mine + theirs, 3);
        mine += 3;
      } else {
        System.arraycopy(more, theirs, all, mine + theirs, 3);
        theirs += 3;
      }
    }
    int used = join(all, all.length);
    while (used > 3 * capacity) {
      ignoredBits++;
      used = join(all, used);
    }
    buckets = Arrays.copyOf(all, used);
  }

  /** Joins neighbours whose leading bits agree, in place, and returns the length that is left. */
  private int join(double[] all, int length) {
    int used = 0;
    for (int i = 0; i < length; i += 3) {
      if (used > 0 && leadingBits(all[i]) == leadingBits(all[used - 3])) {
        all[used - 2] = Math.max(all[used - 2], all[i + 1]);
        all[used - 1] += all[i + 2];
      } else {
        System.arraycopy(all, i, all, used, 3);
        used += 3;
      }
    }
    return used;
  }

  private long leadingBits(double value) {
    return Double.doubleToRawLongBits(value) >> ignoredBits;
  }
}
