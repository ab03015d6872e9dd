package org.auxin.graph;

import java.util.List;
import org.auxin.graph.data.Community;
import org.auxin.math.Blas;
import org.auxin.math.Decompositions;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;
import org.jspecify.annotations.Nullable;

/**
 * The step of a hidden layer's coordinates in {@link CommunityAdmm}. They face
 *
 * <pre>
 * 1/2 |Z - F|^2 + c/2 |T - f(Ã Z W)|^2
 * </pre>
 *
 * <p>where F is the layer's own output and T the next layer's target. Ã has no negative entries, so
 * the row sums d of {@code Ã'Ã} bound it from above. That gives each node its own quadratic bound,
 * of curvature {@code I + c d W W'}, and all nodes can move to its minimum at once. Under {@code
 * sage}, W is the neighbours' weights beside the node's own, and d covers both terms.
 *
 * @param curvature the share of d to use; at 1 the step is sure to descend
 */
record CoordinateStep(Gcn network, int layer, double c, double curvature) {
  /** Stores d for each hidden layer, and a U of zeros, in three supersteps. */
  static void prepare(Runner<Community> runner, Gcn network) {
    int depth = network.depth();
    int outputs = network.width(depth);
    boolean sage = network.sage();
    HaloExchange.run(
        runner,
        3,
        (hop, exchange, state) -> {
          Community community = exchange.community();
          for (int layer = 1; layer < depth; layer++) {
            String name = "bound" + layer;
            int rows = community.within(depth - layer);
            if (hop == 0) {
              Matrix ones = new Matrix(rows, 1);
              ones.fill(1);
              exchange.spread(name, ones, depth - layer - 1);
            } else if (hop == 1) {
              Matrix sums = exchange.sum(name);
              exchange.share(
                  name, layer + 1 == depth ? OutputLoss.weighted(sums, 1, community) : sums);
            } else {
              float[] bounds = HaloExchange.pullBack(exchange.shared(name), rows).data;
              int constrained = community.within(depth - layer - 1);
              for (int row = 0; sage && row < rows; row++) {
                double own =
                    row >= constrained
                        ? 0
                        : layer + 1 == depth ? community.targets().weight(row) : 1;
                bounds[row] = 2 * Math.max(bounds[row], (float) own);
              }
              state.put(name, bounds).put("u", new Matrix(community.within(0), outputs));
            }
          }
          return new Bundle();
        });
  }

  /**
   * The new {@code Z - F}. By the push-through identity it is {@code c r (I + c d W'W)^-1 W'} with
   * {@code r = Ã'E + d (Z - F) W}, so one eigendecomposition of {@code W'W} serves every node.
   *
   * @param gap {@code Z - F} as it is; null if they are equal
   * @param errors E, the second-order messages
   */
  Matrix gap(@Nullable Matrix gap, List<HaloExchange.Piece> errors, float[] bounds) {
    int rows = bounds.length;
    Matrix pulls = HaloExchange.pullBack(errors, rows);
    Matrix weights = network.neighbours(layer + 1);
    if (network.sage()) {
      pulls = DenseOps.beside(pulls, errors.get(0).rows());
      weights = DenseOps.beside(weights, network.own(layer + 1));
    }
    if (gap != null) {
      Matrix held = DenseOps.times(gap, weights);
      for (int row = 0; row < rows; row++) {
        Blas.addRow(bounds[row], held, row, pulls, row);
      }
    }
    int width = weights.columns;
    Decompositions.Eigen eigen = Decompositions.ofSymmetric(DenseOps.gram(weights), width);
    Matrix axes = Matrix.of(eigen.vectors(), width, width);
    Matrix turned = DenseOps.addTimesTransposed(c, pulls, axes, new Matrix(rows, width));
    float[] stiffness = new float[width];
    for (int i = 0; i < width; i++) {
      stiffness[i] = (float) (curvature * c * Math.max(0, eigen.values()[i]));
    }
    for (int row = 0; row < rows; row++) {
      for (int i = 0, at = turned.start(row); i < width; i++) {
        turned.data[at + i] /= 1 + bounds[row] * stiffness[i];
      }
    }
    Matrix back = DenseOps.addTimesTransposed(1, axes, weights, new Matrix(width, weights.rows));
    return DenseOps.times(turned, back);
  }
}
