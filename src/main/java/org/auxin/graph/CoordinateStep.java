package org.auxin.graph;

import java.util.List;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.CsrMatrix;
import org.auxin.math.Decompositions;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/**
 * The step of a hidden layer's coordinates in {@link CommunityAdmm}. They face
 *
 * <pre>
 * 1/2 |Z - F|^2 + c/2 |T - f(Ã Z W)|^2
 * </pre>
 *
 * <p>where F is the layer's own output and T the next layer's target. Ã has no negative entries, so
 * the row sums d of {@code Ã'Ã} bound it from above. That gives each node its own quadratic bound,
 * of curvature {@code I + c d W W'}, and all nodes can move to its minimum at once.
 */
final class CoordinateStep {
  private CoordinateStep() {}

  /** Stores d for each hidden layer, in three supersteps. */
  static void findBounds(Runner<Community> runner, int depth) {
    HaloExchange.run(
        runner,
        3,
        (hop, exchange, state) -> {
          for (int layer = 1; layer < depth; layer++) {
            String name = "bound" + layer;
            int rows = exchange.community.within(depth - layer);
            if (hop == 0) {
              Matrix ones = new Matrix(rows, 1);
              ones.fill(1);
              exchange.spread(name, ones, depth - layer - 1);
            } else if (hop == 1) {
              exchange.share(name, exchange.sum(name));
            } else {
              state.put(name, HaloExchange.pullBack(exchange.shared(name), rows).data);
            }
          }
          return new Bundle();
        });
  }

  /**
   * The new {@code Z - F}. By the push-through identity it is {@code c r (I + c d W'W)^-1 W'} with
   * {@code r = Ã'E + d (Z - F) W}, so one eigendecomposition of {@code W'W} serves every node.
   *
   * @param errors E, the second-order messages
   */
  static Matrix gap(
      Matrix z,
      Matrix outputs,
      List<HaloExchange.Piece> errors,
      Matrix weights,
      double c,
      float[] bounds) {
    int width = weights.columns;
    Matrix pulls = HaloExchange.pullBack(errors, z.rows);
    Matrix held = DenseOps.add(DenseOps.times(z, weights), -1, DenseOps.times(outputs, weights));
    for (int row = 0; row < z.rows; row++) {
      CsrMatrix.addRow(bounds[row], held, row, pulls, row);
    }
    Decompositions.Eigen eigen =
        Decompositions.ofSymmetric(DenseOps.cross(weights, weights), width);
    Matrix axes = Matrix.of(eigen.vectors(), width, width);
    Matrix turned = DenseOps.addTimesTransposed(1, pulls, axes, new Matrix(z.rows, width));
    for (int row = 0; row < z.rows; row++) {
      for (int i = 0; i < width; i++) {
        double curvature = 1 + c * bounds[row] * Math.max(0, eigen.values()[i]);
        turned.set(row, i, (float) (c * turned.get(row, i) / curvature));
      }
    }
    Matrix back = DenseOps.addTimesTransposed(1, axes, weights, new Matrix(width, weights.rows));
    return DenseOps.times(turned, back);
  }
}
