package org.auxin.graph;

import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/**
 * A pass up the layers and down again, which sums the Gram matrices of their inputs on the way up.
 * It takes {@code 2 L - 1} supersteps. The way down is the solver's own.
 */
interface GramPass extends HaloExchange.Hop {
  /** The part of a community's state that gathers its share of the sums. */
  String SUMS = "sums";

  Gcn network();

  /**
   * Adds the last layer's sums, and shares its {@code errors}. Both matrices have a row for each
   * training node.
   */
  void output(Matrix inputs, Matrix outputs, HaloExchange exchange, Bundle state);

  /**
   * A hidden layer's errors before the ReLU's gate, from the {@code errors} that the layer above
   * shared.
   */
  Matrix errors(int layer, HaloExchange exchange, Bundle state);

  /**
   * Gives the scores, {@code gram} for each layer after the first, and {@code pull}, which is
   * {@code M' E}, for each hidden one.
   */
  default Bundle run(Runner<Community> runner) {
    return HaloExchange.run(runner, hops(), this);
  }

  @Override
  default Bundle take(int hop, HaloExchange exchange, Bundle state) {
    int last = network().depth();
    if (hop >= last) {
      backward(hops() - hop, exchange, state);
    } else if (hop + 1 < last) {
      forward(hop + 1, exchange, state);
    } else {
      turn(exchange, state);
    }
    if (hop + 1 < hops()) {
      return new Bundle();
    }
    Bundle sums = state.part(SUMS);
    state.remove(SUMS);
    return sums;
  }

  private int hops() {
    return 2 * network().depth() - 1;
  }

  private void forward(int layer, HaloExchange exchange, Bundle state) {
    int reach = network().depth() - layer;
    Matrix outputs = network().forward(layer, exchange).top(exchange.community().within(reach));
    if (layer > 1) {
      Matrix inputs = inputs(layer, exchange, state);
      state.put("m" + layer, inputs).put(SUMS + "/gram" + layer, DenseOps.gram(inputs));
    }
    state.put("on" + layer, DenseOps.rectify(outputs));
    exchange.spread("m" + (layer + 1), outputs, reach - 1);
    if (network().sage()) {
      state.put("own" + (layer + 1), outputs.top(exchange.community().within(reach - 1)));
    }
  }

  private Matrix inputs(int layer, HaloExchange exchange, Bundle state) {
    Matrix propagated = exchange.sum("m" + layer);
    Matrix inputs =
        network().sage() ? network().inputs(propagated, state.matrix("own" + layer)) : propagated;
    state.remove("own" + layer);
    return inputs;
  }

  private void turn(HaloExchange exchange, Bundle state) {
    int last = network().depth();
    Community community = exchange.community();
    Matrix all = network().forward(last, exchange);
    Matrix inputs = inputs(last, exchange, state);
    state
        .put(SUMS + "/scores", OutputLoss.scores(all, community))
        .put(SUMS + "/gram" + last, DenseOps.gram(OutputLoss.weighted(inputs, 0.5, community)));
    output(inputs, all.top(community.within(0)), exchange, state);
  }

  private void backward(int layer, HaloExchange exchange, Bundle state) {
    Matrix errors = errors(layer, exchange, state);
    DenseOps.gate(errors, state.longs("on" + layer));
    state.remove("on" + layer);
    if (layer == 1) {
      state.put(
          SUMS + "/pull1", network().firstLayer(exchange.community()).transposedTimes(errors));
      return;
    }
    state.put(SUMS + "/pull" + layer, DenseOps.transposedTimes(state.matrix("m" + layer), errors));
    state.remove("m" + layer);
    exchange.share("errors", errors);
  }
}
