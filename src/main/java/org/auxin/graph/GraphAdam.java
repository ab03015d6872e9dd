package org.auxin.graph;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.catalogue.Entry;
import org.auxin.catalogue.Option;
import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.network.layer.Slot;
import org.auxin.network.optimizer.Adam;
import org.auxin.network.optimizer.Span;
import org.auxin.network.optimizer.Stepper;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/**
 * The baseline: backpropagation over the whole graph and a step of Adam in each round. The forward
 * pass takes first-order messages and the backward pass second-order ones, so the gradient is
 * exact.
 */
record GraphAdam(double rate, double decay) implements Solver {
  private static final Option<Double> RATE = Option.positive("adam.rate", 0.05, "the step size");
  private static final Option<Double> DECAY =
      Option.number("adam.decay", 5e-5, 0, Double.MAX_VALUE, "the L2 penalty on the weights");

  static final Entry<Solver> ENTRY =
      new Entry<>(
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
  public Run open(Runner<Community> runner, Survey survey, Bundle memory) {
    return new Run() {
      @Override
      public void start(Gcn network) {}

      @Override
      public Gcn updateWeights(Gcn network, Bundle sums) {
        return new Gcn(
            IntStream.rangeClosed(1, network.depth())
                .mapToObj(layer -> step(layer, network.layer(layer), sums, survey, memory))
                .toList());
      }

      @Override
      public Bundle pass(Gcn network) {
        return gradients(runner, network);
      }

      @Override
      public Map<String, Double> measures(Gcn network, Bundle sums) {
        double objective = sums.doubles("scores/train")[2] / (double) survey.trainingNodes();
        for (int layer = 1; layer <= network.depth(); layer++) {
          double size = inputSize(layer, survey);
          objective += decay / 2 * size * size * Dense.square(network.layer(layer));
        }
        return Map.of("objective", objective);
      }
    };
  }

  /** Steps the weights that inputs of unit length would have, so their scale is no matter. */
  private Matrix step(int layer, Matrix weights, Bundle sums, Survey survey, Bundle memory) {
    double size = inputSize(layer, survey);
    Matrix change =
        Dense.scaled(1 / (size * (double) survey.trainingNodes()), sums.matrix("gradient" + layer));
    Slot slot = new Slot("weights", Slot.Kind.WEIGHT, 0, weights.rows, weights.columns);
    Stepper adam =
        new Adam(rate, 0.9, 0.999, 1e-8, decay, false)
            .open(Span.whole(List.of(slot)), memory.part("layer" + layer));
    adam.step(
        change.data,
        new Stepper.Step(
            Dense.scaled(size, weights).data, 1, survey.trainingNodes(), new Bundle()));
    memory.put("layer" + layer, adam.save());
    return Dense.plus(weights, 1 / size, change);
  }

  private static double inputSize(int layer, Survey survey) {
    return layer == 1 ? Math.sqrt(survey.inputSquare()) : 1;
  }

  /** The gradient of the summed risk. Only nodes that reach a training node have errors. */
  static Bundle gradients(Runner<Community> runner, Gcn network) {
    int last = network.depth();
    return Mail.run(
        runner,
        2 * last - 1,
        (hop, mail, state) -> {
          if (hop < last) {
            forward(hop + 1, network, mail, state);
            return new Bundle();
          }
          int layer = 2 * last - 1 - hop;
          backward(layer, network, mail, state);
          Bundle out = layer == 1 ? state.part("out") : new Bundle();
          if (layer == 1) {
            state.remove("out");
          }
          return out;
        });
  }

  private static void forward(int layer, Gcn network, Mail mail, Bundle state) {
    Matrix sums = network.forward(layer, mail);
    if (layer < network.depth()) {
      state.put("sums" + layer, sums.top(mail.community.within(network.depth() - layer)));
    } else {
      state.put("out/scores", Risk.scores(sums, mail.community));
      mail.share("errors", Risk.gradient(sums, mail.community));
    }
  }

  private static void backward(int layer, Gcn network, Mail mail, Bundle state) {
    Matrix sums = state.matrix("sums" + layer);
    state.remove("sums" + layer);
    Matrix above = network.layer(layer + 1);
    Matrix pulled = Mail.pullBack(mail.shared("errors"), sums.rows);
    state.put(
        "out/gradient" + (layer + 1),
        Matrix.of(Dense.cross(Dense.relu(sums), pulled), above.rows, above.columns));
    Matrix errors =
        Dense.gate(
            Dense.addTimesTransposed(1, pulled, above, new Matrix(sums.rows, sums.columns)), sums);
    if (layer > 1) {
      mail.share("errors", errors);
    } else {
      state.put("out/gradient1", mail.community.features().transposedTimes(errors));
    }
  }
}
