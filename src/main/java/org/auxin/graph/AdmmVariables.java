package org.auxin.graph;

import java.util.LinkedHashMap;
import java.util.Map;
import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/**
 * A community's variables under either ADMM solver: each layer's coordinates {@code Z_l}, its
 * inputs {@code M_l = Ã Z_(l-1)}, and the multipliers U of the output constraint.
 *
 * @param everyNode whether all nodes have coordinates, or only those that reach a training node
 */
record AdmmVariables(Gcn network, HaloExchange exchange, Bundle state, boolean everyNode) {
  /** Starts Z from the forward pass, which meets every constraint, and U from zero. */
  static void start(Runner<Community> runner, Gcn network, boolean everyNode) {
    HaloExchange.run(
        runner,
        network.depth(),
        (hop, exchange, state) -> {
          AdmmVariables at = new AdmmVariables(network, exchange, state, everyNode);
          int layer = hop + 1;
          if (layer > 1) {
            at.receiveInputs(layer);
          }
          Matrix sums = at.sums(layer, network.layer(layer));
          if (layer < network.depth()) {
            at.setHidden(layer, DenseOps.relu(sums));
          } else {
            at.setOutput(sums);
            state.put("u", new Matrix(sums.rows, sums.columns));
          }
          return new Bundle();
        });
  }

  /** The objective {@code R(Z_L) + nu/2 sum |Z_l - f(M_l W_l)|^2} and the two residuals. */
  static Map<String, Double> measures(Bundle sums, double nu, double ridgeTerm) {
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("objective", sums.number("risk") + nu / 2 * sums.number("hidden") + ridgeTerm);
    measures.put("outputResidual", Math.sqrt(sums.number("output")));
    measures.put("hiddenResidual", Math.sqrt(sums.number("hidden")));
    return measures;
  }

  int rows(int layer) {
    return exchange.community().within(reach(layer));
  }

  Matrix z(int layer) {
    return state.matrix("z" + layer);
  }

  Matrix multipliers() {
    return state.matrix("u");
  }

  /** {@code M_l}, for a layer after the first. */
  Matrix inputs(int layer) {
    return state.matrix("m" + layer);
  }

  /** {@code M_l W}. */
  Matrix sums(int layer, Matrix weights) {
    return layer == 1
        ? network.firstLayer(exchange.community()).times(rows(1), weights)
        : DenseOps.times(inputs(layer), weights);
  }

  /** {@code M_l' E}. */
  Matrix inputsTransposedTimes(int layer, Matrix errors) {
    return layer == 1
        ? network.firstLayer(exchange.community()).transposedTimes(errors)
        : DenseOps.transposedTimes(inputs(layer), errors);
  }

  /** Stores a hidden layer, and sends the messages from which the next one's inputs are summed. */
  void setHidden(int layer, Matrix z) {
    state.put("z" + layer, z);
    exchange.spread("m" + (layer + 1), z, reach(layer + 1));
  }

  void setOutput(Matrix z) {
    state.put("z" + network.depth(), z);
  }

  void receiveInputs(int layer) {
    state.put("m" + layer, network.inputs(exchange.sum("m" + layer), z(layer - 1)));
  }

  /** {@code Z_L + U / rho}: where the augmented Lagrangian pulls {@code M_L W_L}. */
  Matrix outputTargets(double rho) {
    return DenseOps.plus(z(network.depth()), 1 / rho, multipliers());
  }

  /** Solves for {@code Z_L} (equation 7), then moves U by the residual (equation 3). */
  void updateOutput(Matrix sums, double rho) {
    Matrix z =
        OutputLoss.nearest(
            DenseOps.plus(sums, -1 / rho, multipliers()),
            sums,
            rho,
            !everyNode,
            exchange.community());
    setOutput(z);
    DenseOps.add(multipliers(), rho, DenseOps.plus(z, -1, sums));
  }

  /** {@code Z_l - relu(sums)}. */
  Matrix gap(int layer, Matrix sums) {
    return DenseOps.plus(z(layer), -1, DenseOps.relu(sums));
  }

  /** The risk and the squared residual of the output layer. */
  Bundle outputMeasures() {
    int last = network.depth();
    return new Bundle()
        .putNumber("risk", OutputLoss.of(z(last), exchange.community()))
        .putNumber(
            "output", DenseOps.square(DenseOps.plus(z(last), -1, sums(last, network.layer(last)))));
  }

  private int reach(int layer) {
    return everyNode ? Community.FAR : network.depth() - layer;
  }
}
