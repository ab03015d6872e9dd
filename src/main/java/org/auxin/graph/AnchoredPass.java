package org.auxin.graph;

import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/**
 * The communities' side of a round of {@link CommunityAdmm} with anchored coordinates.
 *
 * <p>Free coordinates can move each training node to the right side of the output layer, whatever
 * the layers below compute. With many labels the output layer then learns to read these moves,
 * which no other node has, and the network stops learning. Here every round sets the coordinates
 * back to the layers' own outputs F. The output constraint and its weights see only those. The
 * coordinates then take their step, from the last layer down, as targets for the hidden weights
 * alone. So U is all that a community keeps from round to round.
 */
record AnchoredPass(Gcn network, double rho, double nu) implements GramPass {
  /** The bound on a coordinate step's curvature is a worst case, and this share of it is enough. */
  private static final double CURVATURE = 0.4;

  /** Solves for {@code Z_L}, moves U, and sends the errors that the layer below is to lessen. */
  @Override
  public void output(Matrix inputs, Matrix outputs, HaloExchange exchange, Bundle state) {
    Community community = exchange.community();
    Matrix u = state.matrix("u");
    Matrix z =
        OutputLoss.nearest(DenseOps.plus(outputs, -1 / rho, u), outputs, rho, true, community);
    Matrix errors = DenseOps.plus(z, -1, outputs);
    DenseOps.add(u, rho, errors);
    Bundle out =
        state
            .part(SUMS)
            .putNumber("risk", OutputLoss.of(z, community))
            .putNumber("output", DenseOps.square(errors))
            .putNumber("hidden", 0)
            .put(
                "targets",
                DenseOps.cross(
                    inputs, OutputLoss.weighted(DenseOps.add(z, 1 / rho, u), 1, community)));
    state.put(SUMS, out).put("u", u);
    exchange.share("errors", OutputLoss.weighted(DenseOps.add(errors, 1 / rho, u), 1, community));
  }

  @Override
  public Matrix errors(int layer, HaloExchange exchange, Bundle state) {
    Matrix gap =
        new CoordinateStep(network, layer, layer + 1 == network.depth() ? rho / nu : 1, CURVATURE)
            .gap(null, exchange.shared("errors"), state.floats("bound" + layer));
    state.putNumber(SUMS + "/hidden", state.number(SUMS + "/hidden") + DenseOps.square(gap));
    return gap;
  }
}
