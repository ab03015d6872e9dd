package org.auxin.graph;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.NodeTable;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;

/**
 * A graph convolutional network: {@code Z_l = relu(Ã Z_(l-1) W_l)}, with no ReLU on the last layer.
 * Layers count from 1. The matrices are never changed, so programs may hold them.
 */
public record Gcn(List<Matrix> weights) implements Serializable {
  /** Gaussian weights that keep the signal's size, for inputs of this mean squared row length. */
  static Gcn random(int[] widths, double inputSquare, long seed) {
    List<Matrix> weights = new ArrayList<>();
    for (int layer = 1; layer < widths.length; layer++) {
      double deviation = 1 / Math.sqrt(widths[layer] * (layer == 1 ? inputSquare : 0.5));
      double[] values =
          RandomStreams.gaussians(
              widths[layer - 1] * widths[layer], RandomStreams.of(seed, "gcn weights", layer));
      Arrays.setAll(values, i -> values[i] * deviation);
      weights.add(Matrix.of(values, widths[layer - 1], widths[layer]));
    }
    return new Gcn(weights);
  }

  public int depth() {
    return weights.size();
  }

  public Matrix layer(int layer) {
    return weights.get(layer - 1);
  }

  public int inputs() {
    return layer(1).rows;
  }

  /**
   * One layer of the plain forward pass, for all of a community's nodes. Each layer takes one
   * superstep of first-order messages, and must be called in the superstep after the one before it.
   *
   * @return the layer's values before the ReLU
   */
  public Matrix forward(int layer, HaloExchange exchange) {
    Community community = exchange.community;
    Matrix sums =
        layer == 1
            ? community.features().times(community.size(), layer(1))
            : exchange.sum("forward" + layer);
    if (layer < depth()) {
      exchange.spread(
          "forward" + (layer + 1), DenseOps.reluTimes(sums, layer(layer + 1)), NodeTable.FAR);
    }
    return sums;
  }

  public Bundle toBundle() {
    Bundle bundle = new Bundle();
    for (int layer = 1; layer <= depth(); layer++) {
      bundle.put("layer" + layer, layer(layer));
    }
    return bundle;
  }

  public static Gcn of(Bundle bundle) {
    List<Matrix> weights = new ArrayList<>();
    for (int layer = 1; bundle.has("layer" + layer); layer++) {
      weights.add(bundle.matrix("layer" + layer));
    }
    return new Gcn(weights);
  }
}
