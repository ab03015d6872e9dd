package org.auxin.math;

import java.util.SplittableRandom;

/**
 * Random numbers that depend only on what they are for. No generator outlives a round, so a task
 * that is retried or resumed draws the same numbers.
 */
public final class RandomStreams {
  private RandomStreams() {}

  /** The stream of a seed, a purpose and coordinates such as partition and round. */
  public static SplittableRandom of(long seed, String purpose, long... coordinates) {
    long key = mix(seed, purpose.hashCode());
    for (long coordinate : coordinates) {
      key = mix(key, coordinate);
    }
    return new SplittableRandom(key);
  }

  /** A well-spread hash of a key and a value, by SplitMix64's finaliser. */
  public static long mix(long key, long value) {
    return scramble(scramble(key) + value);
  }

  /** A number in [0, 1) fixed by a key and a row's id, wherever the row is stored. */
  public static double uniform(long key, long id) {
    return (mix(key, id) >>> 11) * 0x1.0p-53;
  }

  /** The numbers from 0 to {@code count - 1} in random order. */
  public static int[] permutation(int count, SplittableRandom random) {
    int[] order = new int[count];
    for (int i = 0; i < count; i++) {
      order[i] = i;
    }
    shuffle(order, random);
    return order;
  }

  public static void shuffle(int[] values, SplittableRandom random) {
    for (int i = values.length - 1; i > 0; i--) {
      int other = random.nextInt(i + 1);
      int value = values[i];
      values[i] = values[other];
      values[other] = value;
    }
  }

  /** Standard normal values. */
  public static double[] gaussians(int count, SplittableRandom random) {
    double[] values = new double[count];
    for (int i = 0; i < count; i++) {
      values[i] = random.nextGaussian();
    }
    return values;
  }

  private static long scramble(long value) {
    long z = value + 0x9E3779B97F4A7C15L;
    z = (z ^ (z >>> 30)) * 0xBF58476D1CE4E5B9L;
    z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
    return z ^ (z >>> 31);
  }
}
