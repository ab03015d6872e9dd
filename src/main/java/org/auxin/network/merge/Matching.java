package org.auxin.network.merge;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.LinearAssignment;
import org.auxin.math.Matrix;

/**
 * Finds the order of another network's units that best fits one's own (Ainsworth, Hayase and
 * Srinivasa, "Git Re-Basin", sections 3.1 and 3.2).
 */
record Matching(Sequential blocks, PermutationGroups units) {
  private static final int MAX_SWEEPS = 20;

  /** The weights' importance beside a correlation: enough to place units that never fire. */
  private static final float TIE_BREAK = 1e-3f;

  /** For each group, the assignment with the largest sum of correlations between activations. */
  int[][] byActivations(float[] own, float[] other, ActivationSample sample) {
    if (!sample.isTelling()) {
      return byWeights(own, other);
    }
    List<Correlation> correlations =
        IntStream.range(0, units.groups()).mapToObj(g -> new Correlation(units.size(g))).toList();
    Tape mine = blocks.trace(0);
    Tape theirs = blocks.trace(0);
    sample.sweep(
        batch -> {
          mine.forward(own, batch.inputs(), ActivationSample.WATCH);
          theirs.forward(other, batch.inputs(), ActivationSample.WATCH);
          for (PermutationGroups.Affine reader : units.affines()) {
            if (reader.inputGroup() != PermutationGroups.FIXED) {
              correlations
                  .get(reader.inputGroup())
                  .add(reader.on(mine).input(), reader.on(theirs).input());
            }
          }
        });
    int[][] order = units.identity();
    for (int group = 0; group < order.length; group++) {
      Matrix scores = correlations.get(group).matrix();
      Matrix likeness = likeness(own, other, order, group, group);
      float largest = Float.MIN_NORMAL;
      for (float value : likeness.data) {
        largest = Math.max(largest, Math.abs(value));
      }
      Blas.axpy(scores.size(), TIE_BREAK / largest, likeness.data, 0, scores.data, 0);
      order[group] = LinearAssignment.best(scores);
    }
    return order;
  }

  /** Raises the inner product of the two weight vectors, one group at a time, until it settles. */
  int[][] byWeights(float[] own, float[] other) {
    int[][] order = units.identity();
    boolean changed = true;
    for (int sweep = 0; sweep < MAX_SWEEPS && changed; sweep++) {
      changed = sweep == 0;
      for (int group = 0; group < order.length; group++) {
        // In the first sweep the later groups are in no order yet, and would only add noise.
        int settled = sweep == 0 ? group : order.length;
        int[] best = LinearAssignment.best(likeness(own, other, order, group, settled));
        changed |= !Arrays.equals(best, order[group]);
        order[group] = best;
      }
    }
    return order;
  }

  /** Inner products of units, over their weights to and from the groups below {@code settled}. */
  private Matrix likeness(float[] own, float[] other, int[][] order, int group, int settled) {
    int size = units.size(group);
    Matrix sums = new Matrix(size, size);
    for (PermutationGroups.Axes axes : units.tensors()) {
      if (axes.spec().kind() == ParameterSpec.Kind.STATISTIC) {
        continue;
      }
      Matrix mine = axes.spec().in(own);
      Matrix theirs = axes.spec().in(other);
      if (axes.columnGroup() == group && axes.rowGroup() < settled) {
        Blas.transposedTimes(
            1,
            mine,
            PermutationGroups.permute(theirs, axes.rowGroup(), PermutationGroups.FIXED, order),
            1,
            sums);
      } else if (axes.rowGroup() == group && axes.columnGroup() < settled) {
        Matrix ordered =
            PermutationGroups.permute(theirs, PermutationGroups.FIXED, axes.columnGroup(), order);
        for (int from = 0; from < mine.rows; from += size) {
          Blas.timesTransposed(1, mine.slice(from, size), ordered.slice(from, size), 1, sums);
        }
      }
    }
    return sums;
  }

  /** Pearson's correlation of each unit of one network with each of another's. */
  private static final class Correlation {
    private final int size;
    private final Matrix products;
    private final Moments own;
    private final Moments other;

    Correlation(int size) {
      this.size = size;
      products = new Matrix(size, size);
      own = new Moments(size);
      other = new Moments(size);
    }

    void add(Matrix mine, Matrix theirs) {
      int rows = mine.size() / size;
      Matrix first = new Matrix(mine.data, mine.offset, rows, size);
      Matrix second = new Matrix(theirs.data, theirs.offset, rows, size);
      Blas.transposedTimes(1, first, second, 1, products);
      own.add(first);
      other.add(second);
    }

    Matrix matrix() {
      double[] means = own.means();
      double[] otherMeans = other.means();
      double[] deviations = own.deviations();
      double[] otherDeviations = other.deviations();
      Matrix matrix = new Matrix(size, size);
      for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
          double covariance = (double) products.get(i, j) / own.count() - means[i] * otherMeans[j];
          double spread = deviations[i] * otherDeviations[j];
          matrix.set(i, j, spread > 0 ? (float) (covariance / spread) : 0);
        }
      }
      return matrix;
    }
  }
}
