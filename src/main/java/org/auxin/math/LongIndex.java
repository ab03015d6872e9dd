package org.auxin.math;

import java.util.Arrays;

/** Numbers distinct longs from 0 in the order they come, without boxing them. */
public final class LongIndex {
  private long[] keys;

  /** Open addressing. A slot holds a key's number plus one, or 0 if it is free. */
  private int[] slots;

  private int size;

  public LongIndex(int expected) {
    keys = new long[Integer.highestOneBit(Math.max(expected, 4) - 1) * 2];
    slots = new int[2 * keys.length];
  }

  public int size() {
    return size;
  }

  public long key(int number) {
    return keys[number];
  }

  /** The key's number, or -1. */
  public int find(long key) {
    return slots[slotOf(key)] - 1;
  }

  /** The key's number, which is {@code size() - 1} if the key is new. */
  public int add(long key) {
    int slot = slotOf(key);
    if (slots[slot] > 0) {
      return slots[slot] - 1;
    }
    keys[size++] = key;
    slots[slot] = size;
    if (size == keys.length) {
      keys = Arrays.copyOf(keys, 2 * size);
      slots = new int[4 * size];
      for (int number = 0; number < size; number++) {
        slots[slotOf(keys[number])] = number + 1;
      }
    }
    return size - 1;
  }

  /** The partition that gathers what belongs to an id. */
  public static int partitionOf(long id, int partitions) {
    return (int) (((RandomStreams.mix(0, id) >>> 32) * partitions) >>> 32);
  }

  private int slotOf(long key) {
    int mask = slots.length - 1;
    int slot = (int) ((key * 0x9E3779B97F4A7C15L) >>> Long.numberOfLeadingZeros(mask));
    while (slots[slot] > 0 && keys[slots[slot] - 1] != key) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }
}
