package org.auxin.graph;

import java.util.ArrayList;
import java.util.List;
import org.auxin.graph.data.Community;
import org.auxin.math.Decompositions;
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
record AnchoredPass(Gcn network, double rho, double nu) implements HaloExchange.Hop {
  /** The bound on a coordinate step's curvature is a worst case, and this share of it is enough. */
  private static final double CURVATURE = 0.4;

  /** The sizes of the first weights into and out of the last hidden layer. */
  private static final double START_HIDDEN = 0.2;

  private static final double START_OUTPUT = 10;

  private static final String SUMS = "sums";

  int hops() {
    return 2 * network.depth() - 1;
  }

  @Override
  public Bundle take(int hop, HaloExchange exchange, Bundle state) {
    int last = network.depth();
    if (hop >= last) {
      step(hops() - hop, exchange, state);
    } else if (hop + 1 < last) {
      forward(hop + 1, exchange, state);
    } else {
      output(exchange, state);
    }
    if (hop + 1 < hops()) {
      return new Bundle();
    }
    Bundle sums = state.part(SUMS);
    state.remove(SUMS);
    return sums;
  }

  private void forward(int layer, HaloExchange exchange, Bundle state) {
    int reach = network.depth() - layer;
    Matrix outputs = network.forward(layer, exchange).top(exchange.community().within(reach));
    if (layer > 1) {
      Matrix inputs = inputs(layer, exchange, state);
      state.put("m" + layer, inputs).put(SUMS + "/gram" + layer, DenseOps.gram(inputs));
    }
    state.put("on" + layer, DenseOps.rectify(outputs));
    exchange.spread("m" + (layer + 1), outputs, reach - 1);
    if (network.sage()) {
      state.put("own" + (layer + 1), outputs.top(exchange.community().within(reach - 1)));
    }
  }

  private Matrix inputs(int layer, HaloExchange exchange, Bundle state) {
    Matrix propagated = exchange.sum("m" + layer);
    Matrix inputs =
        network.sage() ? network.inputs(propagated, state.matrix("own" + layer)) : propagated;
    state.remove("own" + layer);
    return inputs;
  }

  /** Solves for {@code Z_L}, moves U, and sends the errors that the layer below is to lessen. */
  private void output(HaloExchange exchange, Bundle state) {
    int last = network.depth();
    Community community = exchange.community();
    Matrix all = network.forward(last, exchange);
    Matrix sums = all.top(community.within(0));
    Matrix u = state.matrix("u");
    Matrix z = OutputLoss.nearest(DenseOps.plus(sums, -1 / rho, u), sums, rho, true, community);
    Matrix errors = DenseOps.plus(z, -1, sums);
    DenseOps.add(u, rho, errors);
    Matrix inputs = inputs(last, exchange, state);
    Bundle out =
        state
            .part(SUMS)
            .put("scores", OutputLoss.scores(all, community))
            .putNumber("risk", OutputLoss.of(z, community))
            .putNumber("output", DenseOps.square(errors))
            .putNumber("hidden", 0)
            .put("gram" + last, DenseOps.gram(OutputLoss.weighted(inputs, 0.5, community)))
            .put(
                "targets",
                DenseOps.cross(
                    inputs, OutputLoss.weighted(DenseOps.add(z, 1 / rho, u), 1, community)));
    state.put(SUMS, out).put("u", u);
    exchange.share("errors", OutputLoss.weighted(DenseOps.add(errors, 1 / rho, u), 1, community));
  }

  private void step(int layer, HaloExchange exchange, Bundle state) {
    Community community = exchange.community();
    Matrix gap =
        new CoordinateStep(network, layer, layer + 1 == network.depth() ? rho / nu : 1, CURVATURE)
            .gap(null, exchange.shared("errors"), state.floats("bound" + layer));
    state.putNumber(SUMS + "/hidden", state.number(SUMS + "/hidden") + DenseOps.square(gap));
    DenseOps.gate(gap, state.longs("on" + layer));
    state.remove("on" + layer);
    if (layer == 1) {
      state.put(SUMS + "/pull1", network.firstLayer(community).transposedTimes(gap));
      return;
    }
    state.put(SUMS + "/pull" + layer, DenseOps.transposedTimes(state.matrix("m" + layer), gap));
    state.remove("m" + layer);
    exchange.share("errors", gap);
  }

  /**
   * Pairs the last hidden layer's units as {@code relu(s)} and {@code relu(-s)} with opposite
   * output weights. That layer then starts out linear, so the first rounds find the best linear
   * fit. Small weights into it and large orthogonal ones out of it leave little noise to unlearn.
   */
  static Gcn mirrored(Gcn random) {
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
