package org.auxin.network.means;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.auxin.math.DoubleVectors;
import org.auxin.math.LongIndex;
import org.auxin.rounds.Bundle;
import org.jspecify.annotations.Nullable;

/** For each of some keys a few sums, of which the first counts its rows. */
public final class SumTable implements Serializable {
  private final int width;
  private long[] keys;
  private double[] sums;
  private int size;
  private transient volatile @Nullable LongIndex index;

  /** An empty table of so many sums a key. */
  SumTable(int width) {
    this(width, new long[0], new double[0]);
  }

  /** A table of these distinct keys, with their sums one key after another. */
  public SumTable(int width, long[] keys, double[] sums) {
    this.width = width;
    this.keys = keys;
    this.sums = sums;
    size = keys.length;
  }

  public int size() {
    return size;
  }

  public long key(int entry) {
    return keys[entry];
  }

  /** One of an entry's sums; 0 for the entry -1. */
  public double sum(int entry, int which) {
    return entry < 0 ? 0 : sums[entry * width + which];
  }

  /** The entry of a key, or -1. */
  public int find(long key) {
    return index().find(key);
  }

  /** Adds the values from {@code at} on to a key's sums. */
  void add(long key, double[] values, int at) {
    int entry = index().add(key);
    if (entry == size) {
      if (size == keys.length) {
        keys = Arrays.copyOf(keys, 2 * size + 4);
        sums = Arrays.copyOf(sums, keys.length * width);
      }
      keys[size++] = key;
    }
    for (int i = 0; i < width; i++) {
      sums[entry * width + i] += values[at + i];
    }
  }

  /** Adds an entry of another table under a key. */
  void add(long key, SumTable other, int entry) {
    add(key, other.sums, entry * width);
  }

  /** The entries that pass a test, in the order of their keys, and with no room to spare. */
  SumTable where(IntPredicate kept) {
    long[] chosen = IntStream.range(0, size).filter(kept).mapToLong(this::key).sorted().toArray();
    double[] own = new double[chosen.length * width];
    for (int i = 0; i < chosen.length; i++) {
      System.arraycopy(sums, find(chosen[i]) * width, own, i * width, width);
    }
    return new SumTable(width, chosen, own);
  }

  /**
   * For each key of either table, the entry that has more rows behind it; this one's if they tie.
   */
  SumTable joinedWith(SumTable other) {
    SumTable joined = where(entry -> sum(entry, 0) >= other.sum(other.find(keys[entry]), 0));
    for (int entry = 0; entry < other.size; entry++) {
      if (joined.find(other.keys[entry]) < 0) {
        joined.add(other.keys[entry], other, entry);
      }
    }
    return joined.where(entry -> true);
  }

  /** The same with its sums rounded to floats, as they are stored. */
  SumTable rounded() {
    return new SumTable(width, Arrays.copyOf(keys, size), DoubleVectors.widened(floats()));
  }

  /** The names are a stored format. */
  void addTo(Bundle tensors, String name) {
    tensors.put(name + ".keys", Arrays.copyOf(keys, size)).put(name + ".sums", floats());
  }

  static SumTable in(Bundle tensors, String name, int width) {
    return new SumTable(
        width,
        tensors.longs(name + ".keys"),
        DoubleVectors.widened(tensors.floats(name + ".sums")));
  }

  private float[] floats() {
    return DoubleVectors.rounded(Arrays.copyOf(sums, size * width));
  }

  private LongIndex index() {
    LongIndex known = index;
    if (known == null) {
      known = new LongIndex(size + 1);
      for (int entry = 0; entry < size; entry++) {
        known.add(keys[entry]);
      }
      index = known;
    }
    return known;
  }
}
