package org.auxin.graph;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;

/**
 * A graph convolutional network: {@code Z_l = relu(M_l W_l)}, with no ReLU on the last layer. Its
 * inputs are {@code M_l = Ã Z_(l-1)}, or under {@code sage} the wider {@code [Ã Z_(l-1), Z_(l-1),
 * 1]}, so that a layer's matrix stacks the neighbours' weights, the node's own and the biases.
 * Layers count from 1. The matrices are never changed, so programs may hold them.
 */
public record Gcn(List<Matrix> weights, boolean sage) implements Serializable {
  /** Gaussian weights that keep the signal's size, for inputs of this mean squared row length. */
  static Gcn random(int[] widths, boolean sage, double inputSquare, long seed) {
    List<Matrix> weights = new ArrayList<>();
    for (int layer = 1; layer < widths.length; layer++) {
      double square = layer == 1 ? inputSquare : sage ? 1 : 0.5;
      double deviation = 1 / Math.sqrt(widths[layer] * square);
      int rows = (sage ? 2 : 1) * widths[layer - 1];
      double[] values =
          RandomStreams.gaussians(
              rows * widths[layer], RandomStreams.of(seed, "gcn weights", layer));
      Arrays.setAll(values, i -> values[i] * deviation);
      rows += sage ? 1 : 0;
      weights.add(Matrix.of(Arrays.copyOf(values, rows * widths[layer]), rows, widths[layer]));
    }
    return new Gcn(weights, sage);
  }

  /** The same kind of network with other weights. */
  Gcn with(List<Matrix> others) {
    return new Gcn(others, sage);
  }

  public int depth() {
    return weights.size();
  }

  /** All of a layer's weights. */
  public Matrix layer(int layer) {
    return weights.get(layer - 1);
  }

  /** The weights of {@code Ã Z}. */
  public Matrix neighbours(int layer) {
    return layer(layer).top(width(layer - 1));
  }

  /** Under {@code sage}, the weights of a node's own row. */
  public Matrix own(int layer) {
    return layer(layer).slice(width(layer - 1), width(layer - 1));
  }

  /** Under {@code sage}, the biases as one row. */
  public Matrix bias(int layer) {
    return layer(layer).slice(2 * width(layer - 1), 1);
  }

  /** The units of a layer; layer 0 is the input. */
  public int width(int layer) {
    return layer > 0 ? layer(layer).columns : sage ? layer(1).rows / 2 : layer(1).rows;
  }

  public int inputs() {
    return width(0);
  }

  /**
   * One layer of the plain forward pass, for all of a community's nodes. Each layer takes one
   * superstep of first-order messages, and must be called in the superstep after the one before it.
   *
   * @return the layer's values before the ReLU
   */
  Matrix forward(int layer, HaloExchange exchange) {
    Community community = exchange.community();
    Matrix sums =
        layer == 1
            ? firstLayer(community).times(community.size(), layer(1))
            : exchange.sum("forward" + layer);
    passOn(layer, sums, exchange);
    return sums;
  }

  /** As {@link #forward}, but rounded as every release has rounded its predictions. */
  public Matrix predict(int layer, HaloExchange exchange) {
    if (layer > 1 || sage) {
      return forward(layer, exchange);
    }
    Matrix sums = new Matrix(exchange.community().size(), width(1));
    exchange.community().features().addTimes(layer(1), sums);
    passOn(1, sums, exchange);
    return sums;
  }

  /** The errors of a layer's inputs {@code Z}, from its own errors E and from {@code Ã' E}. */
  Matrix backward(int layer, Matrix pulled, Matrix errors) {
    Matrix below = new Matrix(pulled.rows, width(layer - 1));
    DenseOps.addTimesTransposed(1, pulled, neighbours(layer), below);
    if (sage) {
      DenseOps.addTimesTransposed(1, errors, own(layer), below.top(errors.rows));
    }
    return below;
  }

  FirstLayer firstLayer(Community community) {
    return new FirstLayer(community, sage);
  }

  /** {@code M_l} from {@code Ã Z} and Z, for as many rows as the former has. */
  Matrix inputs(Matrix propagated, Matrix z) {
    if (!sage) {
      return propagated;
    }
    int width = z.columns;
    Matrix inputs = new Matrix(propagated.rows, 2 * width + 1);
    for (int row = 0; row < inputs.rows; row++) {
      int to = inputs.start(row);
      System.arraycopy(propagated.data, propagated.start(row), inputs.data, to, width);
      System.arraycopy(z.data, z.start(row), inputs.data, to + width, width);
      inputs.data[to + 2 * width] = 1;
    }
    return inputs;
  }

  private void passOn(int layer, Matrix sums, HaloExchange exchange) {
    if (layer == depth()) {
      return;
    }
    String name = "forward" + (layer + 1);
    exchange.spread(name, DenseOps.reluTimes(sums, neighbours(layer + 1)), Community.FAR);
    if (sage) {
      Matrix own = DenseOps.reluTimes(sums, own(layer + 1));
      DenseOps.addToRows(own, bias(layer + 1));
      exchange.addToSum(name, own);
    }
  }

  public Bundle toBundle() {
    Bundle bundle = new Bundle();
    for (int layer = 1; layer <= depth(); layer++) {
      bundle.put("layer" + layer, neighbours(layer));
      if (sage) {
        bundle.put("own" + layer, own(layer)).put("bias" + layer, bias(layer).copy().data);
      }
    }
    return bundle;
  }

  public static Gcn of(Bundle bundle) {
    boolean sage = bundle.has("own1");
    List<Matrix> weights = new ArrayList<>();
    for (int layer = 1; bundle.has("layer" + layer); layer++) {
      Matrix neighbours = bundle.matrix("layer" + layer);
      Matrix all = new Matrix(sage ? 2 * neighbours.rows + 1 : neighbours.rows, neighbours.columns);
      all.copyFrom(neighbours);
      if (sage) {
        all.slice(neighbours.rows, neighbours.rows).copyFrom(bundle.matrix("own" + layer));
        System.arraycopy(
            bundle.floats("bias" + layer), 0, all.data, all.start(all.rows - 1), all.columns);
      }
      weights.add(all);
    }
    return new Gcn(weights, sage);
  }
}
