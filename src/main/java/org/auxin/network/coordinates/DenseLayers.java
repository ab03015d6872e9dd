package org.auxin.network.coordinates;

import java.io.Serializable;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.layer.Activation;
import org.auxin.layer.Loss;
import org.auxin.math.Matrix;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.TrainingPlan;

/**
 * A plain dense network, seen as one matrix for each layer. The bias is the matrix's last row, so
 * every layer's input carries a last column of ones.
 *
 * @param widths the features, the units of each hidden layer, and the outputs
 */
record DenseLayers(int[] widths, Activation activation, Loss loss) implements Serializable {
  /** Both rules factor a square matrix as wide as a layer, at a cost that grows as its cube. */
  static final int WIDEST = 4096;

  static DenseLayers of(TrainingPlan plan) {
    Network network = plan.network();
    if (!takesWidthsOf(network)) {
      throw UserException.of(
          "--rule %s takes at most %,d features or classes, and the data has %,d. Reduce them, or"
              + " use --rule backprop.",
          plan.config().name(MethodAxis.RULE),
          WIDEST,
          Math.max(network.inputs(), network.outputs()));
    }
    IntStream units = network.blocks().layers().stream().mapToInt(block -> block.output().size());
    return new DenseLayers(
        IntStream.concat(IntStream.of(network.inputs()), units).toArray(),
        plan.config().activation(),
        network.loss());
  }

  static boolean takesWidthsOf(Network network) {
    return network.inputs() <= WIDEST && network.outputs() <= WIDEST;
  }

  /** The number of the output layer, which is also the count of hidden layers. */
  int top() {
    return widths.length - 2;
  }

  /**
   * The number of layers as a multiple of the three for which ADMM's constants hold, and at least
   * 1.
   */
  double depth() {
    return Math.max(1, (top() + 1) / 3.0);
  }

  /** The columns of a layer's input, the ones included. */
  int inputs(int layer) {
    return widths[layer] + 1;
  }

  int units(int layer) {
    return widths[layer + 1];
  }

  /** Where a layer starts in the flat vector. */
  int offset(int layer) {
    return IntStream.range(0, layer).map(below -> inputs(below) * units(below)).sum();
  }

  /** A view of a layer's weights and bias. */
  Matrix matrix(float[] weights, int layer) {
    return new Matrix(weights, offset(layer), inputs(layer), units(layer));
  }

  /** Whether hidden units are linear between bounds, and flat outside. */
  boolean isPiecewiseLinear() {
    return activation == Activation.RELU || activation == Activation.CUTOFF;
  }
}
