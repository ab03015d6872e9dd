package org.auxin.graph.data;

import java.util.Arrays;
import org.auxin.math.RandomStreams;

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

  /** Folds an array into a fingerprint. */
  static long hash(long hash, int[] values) {
    long sum = values.length;
    for (int value : values) {
      sum = Long.rotateLeft(sum * 0x9E3779B97F4A7C15L, 29) + value;
    }
    return RandomStreams.mix(hash, sum);
  }
}
