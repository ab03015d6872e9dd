package org.auxin.network.coordinates;

import java.util.List;
import java.util.Optional;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Activation;
import org.auxin.layer.Loss;
import org.auxin.layer.Matrices;
import org.auxin.math.Matrix;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Rule;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.strategy.Sync;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * ADMM over the factor graph of a dense network (Zhang and Kleijn, table I). Layer i has variables
 * X_i for its weighted sums, and slacks Y_i and Z_i that stand for the lower and upper cut-off,
 * tied by the constraint {@code X_i = (X + Y + Z)_(i-1) W_i} (equation 12). For each batch:
 *
 * <ol>
 *   <li>start the variables from the forward pass, and the multipliers from 0;
 *   <li>from the top layer down, minimise over the layer's variables and raise its multiplier
 *       ({@link SlackStep});
 *   <li>minimise over each layer's weights, from sums over the partitions ({@link #moveWeights}).
 * </ol>
 *
 * @param rho the top layer's penalty
 * @param rhoGrowth the ratio of a layer's penalty to that of the layer above
 * @param beta a layer's beta as a multiple of its rho
 * @param curvature that of the quadratic which stands in for the loss; 0 leaves it to {@link
 *     #stiffness}
 */
public record Admm(
    double rho,
    double rhoGrowth,
    double beta,
    double curvature,
    double ridge,
    double shrinkage,
    double damping,
    double learningRate)
    implements Rule, TrainingStrategy {
  private static final int BATCH = 1500;

  /** The paper's batch, to which its ridge refers. */
  private static final int RIDGE_ROWS = 3000;

  /** The share of the first shrinkage that is left at the end. */
  private static final double LAST_SHRINKAGE = 0.005;

  /** Activations hold less noise than features, and take this share of their shrinkage. */
  private static final double HIDDEN_SHRINKAGE = 0.3;

  /** The shares of a run in which the step size rises from 0, and falls to 0. */
  private static final double RISE = 0.03;

  private static final double FALL = 0.3;

  private static final double SOFTMAX_CURVATURE = 0.05;
  private static final double OTHER_CURVATURE = 4;
  private static final int DEFAULT_EPOCHS = 10;
  private static final int MIN_STEPS = 200;

  private static final Option<Double> RHO =
      Option.positive("admm.rho", 0.05, "the penalty on the output layer's constraint");
  private static final Option<Double> RHO_GROWTH =
      Option.number("admm.rho-growth", 1, 0.1, 10, "a layer's penalty over that of the one above");
  private static final Option<Double> BETA =
      Option.positive("admm.beta", 1, "the penalty on a layer's slacks, as a multiple of its rho");
  private static final Option<Double> CURVATURE =
      Option.nonNegative(
          "admm.curvature",
          0,
          "of the quadratic that stands in for the loss; 0 chooses by the loss and the depth");
  private static final Option<Double> RIDGE =
      Option.nonNegative("admm.ridge", 0.1, "the penalty on weights, for each 3,000 rows");
  private static final Option<Double> SHRINKAGE =
      Option.nonNegative(
          "admm.shrinkage",
          0.2,
          "more ridge that fades over the run, as a share of the inputs' mean square");
  private static final Option<Double> DAMPING =
      Option.nonNegative(
          "admm.damping",
          0.5,
          "the pull towards the last weights, in squared lengths of a layer's input");
  private static final Option<Double> LEARNING_RATE =
      LearningRate.option("admm", 1, "the share of the way to the solved weights that a step goes");

  public static final MethodEntry<Rule> ENTRY =
      new MethodEntry<>(
          "admm",
          "slack variables for each layer, and weights by ridge solves; dense layers",
          "Zhang and Kleijn, Training Deep Neural Networks via Optimization Over Graphs",
          List.of(RHO, RHO_GROWTH, BETA, CURVATURE, RIDGE, SHRINKAGE, DAMPING, LEARNING_RATE),
          settings ->
              new Admm(
                  settings.get(RHO),
                  settings.get(RHO_GROWTH),
                  settings.get(BETA),
                  settings.get(CURVATURE),
                  settings.get(RIDGE),
                  settings.get(SHRINKAGE),
                  settings.get(DAMPING),
                  settings.get(LEARNING_RATE)));

  @Override
  public Settings preferences() {
    return Settings.DEFAULTS.with(NetworkOptions.BATCH.key(), BATCH);
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    if (config.activation() != Activation.RELU && config.activation() != Activation.CUTOFF) {
      return Optional.of("--rule admm needs network.activation=relu or cutoff");
    }
    return CoordinateCompatibility.of(config, Sync.ENTRY.name());
  }

  @Override
  public boolean talksEveryBatch() {
    return true;
  }

  @Override
  public int defaultEpochs(int fallback, long stepsPerEpoch) {
    return (int) Math.max(DEFAULT_EPOCHS, MIN_STEPS / stepsPerEpoch);
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    DenseLayers layers = DenseLayers.of(plan);
    return number ->
        new AdmmSteps(this, plan, layers, plan.firstStep(number), plan.stepsIn(number)).run(runner);
  }

  /** A layer's rho. */
  double penalty(DenseLayers layers, int layer) {
    return rho * Math.pow(rhoGrowth, layers.top() - layer);
  }

  /**
   * The resistance to a move of the outputs: rho, and the curvature of the loss's model. The
   * paper's curvature suits three layers and a loss that flattens as rows are learnt. Other losses
   * overshoot with it, and so do deeper networks, since each layer sets out to correct the whole
   * error.
   */
  double stiffness(DenseLayers layers) {
    if (curvature > 0) {
      return curvature + rho;
    }
    double depth = Math.max(1, (layers.top() + 1) / 3.0);
    return ((layers.loss() == Loss.SOFTMAX ? SOFTMAX_CURVATURE : OTHER_CURVATURE) + rho)
        * depth
        * depth;
  }

  /**
   * Moves a layer's weights W towards the minimum of equation 16. With V its inputs and D the move
   * of its X, the multiplier is {@code rho D}, and the change C of W solves {@code (V'V + (lambda /
   * rho + gamma) I) C = 2 V'D - lambda / rho W}. The damping gamma is not in the paper, nor is the
   * part of lambda that fades. Without that part the solves fit the noise of faint directions.
   *
   * @param sums what {@link SlackStep} gathered for this layer, over all partitions
   * @param done the share of the run's steps behind this one's middle
   */
  void moveWeights(DenseLayers layers, int layer, Matrix weights, Bundle sums, double done) {
    long rows = sums.count(SlackStep.ROWS);
    if (rows == 0) {
      return;
    }
    Matrix gram = sums.matrix(SlackStep.GRAM);
    Matrix right = sums.matrix(SlackStep.PULL).copy();
    double fading =
        shrinkage * Math.pow(LAST_SHRINKAGE, done) * (layer == 0 ? 1 : HIDDEN_SHRINKAGE);
    // Stiffer outputs pull less, and must not be outweighed.
    fading *= (SOFTMAX_CURVATURE + rho) / stiffness(layers);
    double decay =
        ridge * (double) rows / RIDGE_ROWS / penalty(layers, layer)
            + fading * RidgeSolver.trace(gram) / gram.rows;
    double rateFactor = Math.min(1, Math.min(done / RISE, (1 - done) / FALL));
    Matrices.add(-decay, weights, right);
    Matrix change =
        RidgeSolver.solve(gram, decay + damping * RidgeSolver.trace(gram) / (double) rows, right);
    Matrices.add(learningRate * rateFactor, change, weights);
  }
}
