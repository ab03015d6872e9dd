package org.auxin.graph;

import java.util.List;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/**
 * The communities' side of a round of {@link GramDescent}: backpropagation, which keeps nothing
 * between rounds.
 */
record BackpropPass(Gcn network) implements GramPass {
  /** With a layer's number, the name of its errors' sum of squares. */
  static final String SQUARE = "square";

  @Override
  public void output(Matrix inputs, Matrix outputs, HaloExchange exchange, Bundle state) {
    int last = network.depth();
    Matrix errors = DenseOps.scaled(-1, OutputLoss.gradient(outputs, exchange.community()));
    state
        .put(SUMS + "/pull" + last, DenseOps.transposedTimes(inputs, errors))
        .putNumber(
            SUMS + "/" + SQUARE + last,
            DenseOps.square(OutputLoss.weighted(errors, -0.5, exchange.community())));
    exchange.share("errors", errors);
  }

  @Override
  public Matrix errors(int layer, HaloExchange exchange, Bundle state) {
    List<HaloExchange.Piece> shared = exchange.shared("errors");
    int rows = exchange.community().within(network.depth() - layer);
    Matrix errors =
        network.backward(layer + 1, HaloExchange.pullBack(shared, rows), shared.get(0).rows());
    state.putNumber(SUMS + "/" + SQUARE + layer, DenseOps.square(errors));
    return errors;
  }
}
