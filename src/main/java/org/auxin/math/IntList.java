package org.auxin.math;

import java.util.Arrays;
import java.util.Collection;

/** A growing list of ints without boxes. */
public final class IntList {
  private int[] values = new int[16];
  private int size;

  public void add(int value) {
    if (size == values.length) {
      values = Arrays.copyOf(values, Math.addExact(size, size / 2));
    }
    values[size++] = value;
  }

  public int get(int index) {
    return values[index];
  }

  public int size() {
    return size;
  }

  public void clear() {
    size = 0;
  }

  public int[] toArray() {
    return Arrays.copyOf(values, size);
  }

  /** The arrays, one after another. */
  public static int[] joined(Collection<int[]> arrays) {
    int[] all = new int[arrays.stream().mapToInt(array -> array.length).reduce(0, Math::addExact)];
    int at = 0;
    for (int[] array : arrays) {
      System.arraycopy(array, 0, all, at, array.length);
      at += array.length;
    }
    return all;
  }

  /** The distinct values, ascending. */
  public static int[] distinct(int[] values) {
    int[] sorted = values.clone();
    Arrays.sort(sorted);
    int count = 0;
    for (int value : sorted) {
      count += count > 0 && sorted[count - 1] == value ? 0 : 1;
      sorted[count - 1] = value;
    }
    return Arrays.copyOf(sorted, count);
  }

  /** The number of some ascending values that are at most this one. */
  public static int countUpTo(int[] ascending, int most) {
    int low = 0;
    int high = ascending.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (ascending[middle] <= most) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** Folds an array into a fingerprint. */
  public static long hash(long hash, int[] values) {
    long sum = values.length;
    for (int value : values) {
      sum = Long.rotateLeft(sum * 0x9E3779B97F4A7C15L, 29) + value;
    }
    return RandomStreams.mix(hash, sum);
  }
}
