package org.auxin.search;

import java.util.Arrays;
import org.auxin.math.VectorApi;

/**
 * The loops that searches for neighbours and for codes run beside their matrix products. This class
 * is the scalar form, and {@link VectorScanKernels} gives the same bits sooner.
 */
public class ScanKernels {
  /** The number of minima that {@link #minima} finds. */
  public static final int GROUPS = 32;

  private final String description;

  /** Chosen once for this JVM. It has a class of its own, since a subclass may be chosen. */
  public static final class Chosen {
    public static final ScanKernels KERNELS =
        VectorApi.choose(ScanKernels.class, reason -> new ScanKernels("scalar (" + reason + ")"));

    private Chosen() {}
  }

  ScanKernels(String description) {
    this.description = description;
  }

  /** Which form this is and, for the scalar one, why. */
  public String description() {
    return description;
  }

  /**
   * Adds the scores that are at most a limit to the candidates, in any order.
   *
   * @param first the place that the score at {@code from} gets; the others follow it
   */
  public void select(float[] scores, int from, int count, float limit, int first, Candidates out) {
    for (int i = 0; i < count; i++) {
      if (scores[from + i] <= limit) {
        out.places[out.count++] = first + i;
      }
    }
  }

  /** As {@link #select}, but a score also passes if it is near enough to its own column's bound. */
  public void selectMutual(
      float[] scores,
      int from,
      int count,
      float limit,
      float[] bounds,
      int firstBound,
      float reverseLimit,
      int first,
      Candidates out) {
    for (int i = 0; i < count; i++) {
      float score = scores[from + i];
      if (score <= limit || score - bounds[firstBound + i] <= reverseLimit) {
        out.places[out.count++] = first + i;
      }
    }
  }

  /**
   * For each remainder by {@link #GROUPS}, the least of the scores at such places. A last run that
   * is not whole is left out.
   */
  public void minima(float[] scores, int from, int count, float[] least) {
    System.arraycopy(scores, from, least, 0, GROUPS);
    for (int run = GROUPS; run <= count - GROUPS; run += GROUPS) {
      for (int i = 0; i < GROUPS; i++) {
        float score = scores[from + run + i];
        least[i] = score < least[i] ? score : least[i];
      }
    }
  }

  /** The k-th least of the first {@link #GROUPS} values, counting from 1. It may reorder them. */
  public float kthLeast(float[] values, int k) {
    Arrays.sort(values, 0, GROUPS);
    return values[k - 1];
  }

  /**
   * The first place of the least of some whole runs of {@link #GROUPS} values, or -1 if it is not
   * below a bound.
   */
  public int leastBelow(int[] values, int from, int end, int bound) {
    int least = -1;
    for (int at = below(values, from, end, bound);
        at < end;
        at = below(values, at + 1, end, values[at])) {
      least = at;
    }
    return least;
  }

  /** Java 17 vectorises no integer minimum, and a branch that is seldom taken is the next best. */
  private static int below(int[] values, int from, int end, int bound) {
    for (int at = from; at < end; at++) {
      if (values[at] < bound) {
        return at;
      }
    }
    return end;
  }

  /** The squared distance over a multiple of eight values, summed in eight lanes. */
  float squared(float[] a, int fromA, float[] b, int fromB, int count) {
    float sum0 = 0;
    float sum1 = 0;
    float sum2 = 0;
    float sum3 = 0;
    float sum4 = 0;
    float sum5 = 0;
    float sum6 = 0;
    float sum7 = 0;
    for (int i = 0; i < count; i += 8) {
      sum0 += square(a[fromA + i] - b[fromB + i]);
      sum1 += square(a[fromA + i + 1] - b[fromB + i + 1]);
      sum2 += square(a[fromA + i + 2] - b[fromB + i + 2]);
      sum3 += square(a[fromA + i + 3] - b[fromB + i + 3]);
      sum4 += square(a[fromA + i + 4] - b[fromB + i + 4]);
      sum5 += square(a[fromA + i + 5] - b[fromB + i + 5]);
      sum6 += square(a[fromA + i + 6] - b[fromB + i + 6]);
      sum7 += square(a[fromA + i + 7] - b[fromB + i + 7]);
    }
    return ((sum0 + sum4) + (sum2 + sum6)) + ((sum1 + sum5) + (sum3 + sum7));
  }

  private static float square(float value) {
    return value * value;
  }
}
