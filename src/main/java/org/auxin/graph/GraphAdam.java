package org.auxin.graph;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.graph.data.Community;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.optim.AdamUpdate;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/**
 * The baseline: backpropagation over the whole graph and a step of Adam in each round. The forward
 * pass takes first-order messages and the backward pass second-order ones, so the gradient is
 * exact.
 */
record GraphAdam(double rate, double decay) implements GraphSolver {
  private static final Option<Double> RATE =
      LearningRate.option("adam", 0.05, "the learning rate; 0.01 in a regression");
  private static final double REGRESSION_RATE = 0.01;
  private static final Option<Double> DECAY =
      Option.number("adam.decay", 5e-5, 0, Double.MAX_VALUE, "the L2 penalty on the weights");

  static final MethodEntry<GraphSolver> ENTRY =
      new MethodEntry<>(
          "adam",
          "full-batch backpropagation with Adam, on the same communities",
          "Kipf and Welling, Semi-Supervised Classification with Graph Convolutional Networks",
          List.of(RATE, DECAY),
          settings -> new GraphAdam(settings.get(RATE), settings.get(DECAY)));

  @Override
  public int rounds() {
    return 100;
  }

  @Override
  public boolean isAsPublished() {
    return false;
  }

  @Override
  public Settings fitted(Settings given, long trainingNodes, boolean regresses) {
    return regresses && !given.has(RATE) ? given.with(RATE.key(), REGRESSION_RATE) : given;
  }

  @Override
  public String divergenceRemedy() {
    return "Lower the learning rate, adam.rate, from " + rate + ".";
  }

  @Override
  public Run open(Runner<Community> runner, Statistics statistics, Bundle memory) {
    return new Run() {
      @Override
      public Gcn start(Gcn network) {
        return network;
      }

      @Override
      public Gcn updateWeights(Gcn network, Bundle sums) {
        return network.with(
            IntStream.rangeClosed(1, network.depth())
                .mapToObj(layer -> step(layer, network.layer(layer), sums, statistics, memory))
                .toList());
      }

      @Override
      public Bundle pass(Gcn network) {
        return gradients(runner, network);
      }

      @Override
      public Map<String, Double> measures(Gcn network, Bundle sums) {
        double objective = sums.doubles("scores/train")[2] / (double) statistics.trainingNodes();
        for (int layer = 1; layer <= network.depth(); layer++) {
          double size = inputSize(layer, statistics);
          objective += decay / 2 * size * size * DenseOps.square(network.layer(layer));
        }
        return Map.of("objective", objective);
      }
    };
  }

  /** Steps the weights that inputs of unit length would have, so their scale is no matter. */
  private Matrix step(
      int layer, Matrix weights, Bundle sums, Statistics statistics, Bundle memory) {
    double size = inputSize(layer, statistics);
    Matrix change =
        DenseOps.scaled(
            1 / (size * (double) statistics.trainingNodes()), sums.matrix("gradient" + layer));
    int length = weights.rows * weights.columns;
    if ((float) decay != 0) {
      Blas.axpy(length, (float) decay, DenseOps.scaled(size, weights).data, 0, change.data, 0);
    }
    AdamUpdate adam = new AdamUpdate(0.9, 0.999, 1e-8, length, memory.part("layer" + layer));
    adam.apply(change.data, rate);
    memory.put("layer" + layer, adam.save());
    return DenseOps.plus(weights, 1 / size, change);
  }

  private static double inputSize(int layer, Statistics statistics) {
    return layer == 1 ? Math.sqrt(statistics.inputSquare()) : 1;
  }

  /** The gradient of the summed risk. Only nodes that reach a training node have errors. */
  static Bundle gradients(Runner<Community> runner, Gcn network) {
    int last = network.depth();
    return HaloExchange.run(
        runner,
        2 * last - 1,
        (hop, exchange, state) -> {
          if (hop < last) {
            forward(hop + 1, network, exchange, state);
            return new Bundle();
          }
          int layer = 2 * last - 1 - hop;
          backward(layer, network, exchange, state);
          Bundle out = layer == 1 ? state.part("out") : new Bundle();
          if (layer == 1) {
            state.remove("out");
          }
          return out;
        });
  }

  private static void forward(int layer, Gcn network, HaloExchange exchange, Bundle state) {
    Matrix sums = network.forward(layer, exchange);
    if (layer < network.depth()) {
      state.put("sums" + layer, sums.top(exchange.community().within(network.depth() - layer)));
    } else {
      state.put("out/scores", OutputLoss.scores(sums, exchange.community()));
      exchange.share("errors", OutputLoss.gradient(sums, exchange.community()));
    }
  }

  private static void backward(int layer, Gcn network, HaloExchange exchange, Bundle state) {
    Matrix sums = state.matrix("sums" + layer);
    state.remove("sums" + layer);
    List<HaloExchange.Piece> shared = exchange.shared("errors");
    Matrix pulled = HaloExchange.pullBack(shared, sums.rows);
    Matrix outputs = DenseOps.relu(sums);
    Matrix gradient = new Matrix(network.layer(layer + 1).rows, pulled.columns);
    gradient.copyFrom(DenseOps.transposedTimes(outputs, pulled));
    Matrix own = shared.get(0).rows();
    Matrix errors = network.backward(layer + 1, pulled, own);
    if (network.sage()) {
      gradient
          .slice(sums.columns, sums.columns)
          .copyFrom(DenseOps.transposedTimes(outputs.top(own.rows), own));
      gradient.slice(2 * sums.columns, 1).copyFrom(DenseOps.columnSums(own));
    }
    state.put("out/gradient" + (layer + 1), gradient);
    DenseOps.gate(errors, sums);
    if (layer > 1) {
      exchange.share("errors", errors);
    } else {
      state.put("out/gradient1", network.firstLayer(exchange.community()).transposedTimes(errors));
    }
  }
}
