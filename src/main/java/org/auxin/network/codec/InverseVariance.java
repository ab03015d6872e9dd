package org.auxin.network.codec;

import java.util.Arrays;
import java.util.List;
import org.auxin.math.Blas;
import org.auxin.rounds.Bundle;

/**
 * The CEO estimator (Abdi, lemma 2): parts that are one vector plus independent noise of variance
 * {@code V_p} are best averaged with the weights {@code 1 / V_p}.
 *
 * <p>The thesis leaves {@code V_p} to be known. Here it is a moving average of {@code <x_p, x_p -
 * m_p>}, with {@code m_p} the mean of the other parts, whose expectation is the variance from rows
 * and codec together. Only earlier messages count: a weight taken from the part that it weighs
 * would favour small gradients.
 */
final class InverseVariance {
  private static final double MEMORY = 0.95;

  /** No part is taken to have less noise than this share of its square. */
  private static final double FLOOR = 0.01;

  private InverseVariance() {}

  /** Replaces the parts' plain sum by their weighted mean times their rows. */
  static void weigh(List<PartialSum.Part> parts, float[] sums, Bundle state, String prefix) {
    if (parts.size() < 2) {
      return;
    }
    long rows = parts.stream().mapToLong(PartialSum.Part::rows).sum();
    double[] precisions = new double[parts.size()];
    for (int p = 0; p < precisions.length; p++) {
      PartialSum.Part part = parts.get(p);
      String name = prefix + part.sender();
      if (!state.has(name)) {
        state.put(name, new double[3]);
      }
      // Moving sums of the variance and the square, both for one row, and of their weight.
      double[] seen = state.doubles(name);
      precisions[p] = part.rows() * seen[2] / Math.max(seen[0], FLOOR * seen[1]);
      observe(part, sums, rows, seen);
    }
    double total = Arrays.stream(precisions).sum();
    if (Double.isFinite(total)) {
      Arrays.fill(sums, 0);
      for (int p = 0; p < precisions.length; p++) {
        PartialSum.Part part = parts.get(p);
        float weight = (float) (precisions[p] / total * rows / part.rows());
        Blas.axpy(sums.length, weight, part.values(), 0, sums, 0);
      }
    }
  }

  private static void observe(PartialSum.Part part, float[] sums, long rows, double[] seen) {
    float[] values = part.values();
    double square = 0;
    double withAll = 0;
    for (int i = 0; i < sums.length; i++) {
      square += (double) values[i] * values[i];
      withAll += (double) values[i] * sums[i];
    }
    double own = square / part.rows();
    seen[0] = MEMORY * seen[0] + own - (withAll - square) / (rows - part.rows());
    seen[1] = MEMORY * seen[1] + own;
    seen[2] = MEMORY * seen[2] + 1;
  }
}
