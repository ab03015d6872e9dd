package org.auxin.graph;

import java.util.ArrayList;
import java.util.List;
import org.auxin.math.Decompositions;
import org.auxin.math.Matrix;

/** Starting weights for solvers that take few, long steps. */
final class MirroredStart {
  /** The sizes of the first weights into and out of the last hidden layer. */
  private static final double START_HIDDEN = 0.2;

  private static final double START_OUTPUT = 10;

  private MirroredStart() {}

  /**
   * Pairs the last hidden layer's units as {@code relu(s)} and {@code relu(-s)} with opposite
   * output weights. That layer then starts out linear, so the first rounds find the best linear
   * fit. Small weights into it and large orthogonal ones out of it leave little noise to unlearn.
   */
  static Gcn of(Gcn random) {
    int last = random.depth();
    int half = random.width(last - 1) / 2;
    if (half < random.width(last)) {
      return random;
    }
    Matrix hidden = DenseOps.scaled(START_HIDDEN, random.layer(last - 1));
    for (int row = 0; row < hidden.rows; row++) {
      for (int unit = 0; unit < half; unit++) {
        hidden.set(row, half + unit, -hidden.get(row, unit));
      }
    }
    Matrix output = new Matrix(random.layer(last).rows, random.width(last));
    for (int first = 0; first + 1 < output.rows; first += hidden.columns) {
      double[] axes =
          Decompositions.orthogonalFactor(
              random.layer(last).slice(first, half).toDoubles(), half, output.columns);
      Matrix unit = Matrix.of(axes, half, output.columns);
      DenseOps.add(output.slice(first, half), START_OUTPUT, unit);
      DenseOps.add(output.slice(first + half, half), -1, output.slice(first, half));
    }
    List<Matrix> weights = new ArrayList<>(random.weights().subList(0, last - 2));
    weights.addAll(List.of(hidden, output));
    return random.with(weights);
  }
}
