package org.auxin.network.shared;

import static org.auxin.math.RowKernels.Chosen.KERNELS;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.rounds.Bundle;

/** Packs the changes to a slice of the weights as the runs of weights that moved. */
final class WeightChanges {
  /** A run goes on over this many unmoved weights, which cost no more than starting another. */
  private static final int MAX_GAP = 2;

  private WeightChanges() {}

  /** Packs the values from one place up to another, and leaves zeros there. */
  static Bundle take(float[] change, int from, int to) {
    IntStream.Builder bounds = IntStream.builder();
    int count = 0;
    for (int at = from; at < to; at++) {
      if (change[at] != 0) {
        int end = at + 1;
        for (int next = end; next < to && next <= end + MAX_GAP; next++) {
          end = change[next] != 0 ? next + 1 : end;
        }
        bounds.add(at).add(end);
        count += end - at;
        at = end - 1;
      }
    }
    int[] runs = bounds.build().toArray();
    float[] values = new float[count];
    for (int run = 0, filled = 0; run < runs.length; run += 2) {
      System.arraycopy(change, runs[run], values, filled, runs[run + 1] - runs[run]);
      Arrays.fill(change, runs[run], runs[run + 1], 0);
      filled += runs[run + 1] - runs[run];
    }
    return new Bundle().put("runs", runs).put("values", values);
  }

  /** Adds packed changes to an array, each so many places on from where it was taken. */
  static void add(Bundle packed, float[] weights, int shift) {
    int[] runs = packed.ints("runs");
    float[] values = packed.floats("values");
    for (int run = 0, used = 0; run < runs.length; run += 2) {
      KERNELS.addScaled(1, values, used, weights, runs[run] + shift, runs[run + 1] - runs[run]);
      used += runs[run + 1] - runs[run];
    }
  }
}
