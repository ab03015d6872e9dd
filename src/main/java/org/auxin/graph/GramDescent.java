package org.auxin.graph;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;
import org.jspecify.annotations.Nullable;

/**
 * Backpropagation with each layer's gradient multiplied by the inverse Gram matrix of its inputs.
 * It minimises {@code R(Z_L) + lambda/2 sum_l |W_l|^2}. This is {@link CommunityAdmm}'s
 * preconditioner without its coordinates and multipliers, and so shows what those add.
 *
 * <p>A layer's step is divided by the curvature of the risk in that layer's sums. That is a
 * constant at the output, and below it grows as the squared errors do on their way down.
 */
record GramDescent(double rate, double lambda, double momentum, int gramWidth)
    implements GraphSolver {
  /** The cross-entropy curves about a tenth as much as the squared error. */
  private static final double CLASS_CURVATURE = 0.1;

  /** Half of the units are off, so the hidden layers' Gram matrices overstate their curvature. */
  private static final double HIDDEN_STEP = 1.5;

  /** The ridge that makes a Gram matrix invertible, for inputs of unit length. */
  private static final double DAMPING = 0.5;

  /**
   * The most of itself that a weight which no input reaches may lose in a step; from 2 on it would
   * grow.
   */
  private static final double MAX_DECAY = 1.5;

  private static final double MIN_ERROR_RATIO = 1e-6;

  /**
   * The cross-entropy flattens as the fit improves, so steps may grow to four times their first
   * length.
   */
  private static final StepGain GAIN = new StepGain(1.25, 4);

  private static final Option<Double> RATE =
      LearningRate.option("gram", 1, "a factor on the steps, whose length adapts by itself");
  private static final Option<Double> LAMBDA =
      Option.positive("gram.lambda", 0.3, "the ridge on the weights");
  private static final Option<Double> MOMENTUM =
      Option.number("gram.momentum", 0.5, 0, 0.99, "the part of a step that recurs");
  private static final Option<Integer> GRAM_WIDTH = DistributedRidge.widthOption("gram.width");

  static final MethodEntry<GraphSolver> ENTRY =
      new MethodEntry<>(
          "gram",
          "full-batch backpropagation, with each layer's gradient times the inverse Gram matrix of its inputs",
          "",
          List.of(RATE, LAMBDA, MOMENTUM, GRAM_WIDTH),
          s -> new GramDescent(s.get(RATE), s.get(LAMBDA), s.get(MOMENTUM), s.get(GRAM_WIDTH)));

  @Override
  public int rounds() {
    return 20;
  }

  @Override
  public boolean isAsPublished() {
    return false;
  }

  @Override
  public Settings fitted(Settings given, long trainingNodes, boolean regresses) {
    return given;
  }

  @Override
  public String divergenceRemedy() {
    return "Lower the learning rate, gram.rate, from " + rate + ".";
  }

  @Override
  public Run open(Runner<Community> runner, Statistics statistics, Bundle memory) {
    return new Driver(runner, statistics, memory);
  }

  private final class Driver implements Run {
    private final Runner<Community> runner;
    private final Statistics statistics;
    private final Bundle memory;
    private @Nullable UnaryOperator<Matrix> firstLayer;

    Driver(Runner<Community> runner, Statistics statistics, Bundle memory) {
      this.runner = runner;
      this.statistics = statistics;
      this.memory = memory;
    }

    @Override
    public Gcn start(Gcn random) {
      return random;
    }

    @Override
    public Bundle pass(Gcn network) {
      return new BackpropPass(network).run(runner);
    }

    @Override
    public Map<String, Double> measures(Gcn network, Bundle sums) {
      return Map.of("objective", objective(network, sums));
    }

    @Override
    public Gcn updateWeights(Gcn network, Bundle sums) {
      double objective = objective(network, sums);
      // Momentum would repeat a step that went too far.
      boolean restarts = StepGain.hasRisen(memory, objective);
      double gain = rate * GAIN.next(memory, objective);
      List<Matrix> next = new ArrayList<>();
      for (int layer = 1; layer <= network.depth(); layer++) {
        Matrix step = step(layer, network, sums, gain * length(layer, network, sums));
        if (!restarts && memory.has("step" + layer)) {
          DenseOps.add(step, momentum, memory.matrix("step" + layer));
        }
        memory.put("step" + layer, step);
        next.add(DenseOps.plus(network.layer(layer), 1, step));
      }
      return network.with(next);
    }

    private double length(int layer, Gcn network, Bundle sums) {
      int last = network.depth();
      double curvature = network.width(last) == 1 ? 1 : CLASS_CURVATURE;
      if (layer == last) {
        // All layers answer the same errors, so each takes only a share of its step.
        return 1 / (last * curvature);
      }
      double ratio =
          sums.number(BackpropPass.SQUARE + layer)
              / Math.max(Double.MIN_NORMAL, sums.number(BackpropPass.SQUARE + last));
      return HIDDEN_STEP / (last - 1) / (curvature * Math.max(MIN_ERROR_RATIO, ratio));
    }

    private Matrix step(int layer, Gcn network, Bundle sums, double length) {
      Matrix weights = network.layer(layer);
      Matrix downhill =
          DenseOps.plus(sums.matrix("pull" + layer), -lambda * inputSquare(layer), weights);
      if (layer > 1) {
        double ridge = Math.max(DAMPING, lambda * length);
        return DenseOps.scaled(
            length,
            DistributedRidge.factor(sums.doubles("gram" + layer), weights.rows, ridge)
                .solve(downhill));
      }
      // This system is factored once, so its step is cut where another's ridge would grow.
      if (firstLayer == null) {
        firstLayer =
            DistributedRidge.firstLayer(
                runner, network, statistics, DAMPING * inputSquare(1), gramWidth, true);
      }
      return DenseOps.scaled(
          Math.min(length, MAX_DECAY * DAMPING / lambda), firstLayer.apply(downhill));
    }

    private double objective(Gcn network, Bundle sums) {
      double objective = sums.doubles("scores/train")[2];
      for (int layer = 1; layer <= network.depth(); layer++) {
        objective += lambda * inputSquare(layer) / 2 * DenseOps.square(network.layer(layer));
      }
      return objective;
    }

    /**
     * The first layer's ridges are as if the inputs had unit length, so their scale is no matter.
     */
    private double inputSquare(int layer) {
      return layer == 1 ? statistics.inputSquare() : 1;
    }
  }
}
