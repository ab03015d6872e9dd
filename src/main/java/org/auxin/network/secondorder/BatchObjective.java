package org.auxin.network.secondorder;

import java.util.List;
import java.util.function.UnaryOperator;
import org.auxin.layer.Architecture;
import org.auxin.layer.ParameterSpec;
import org.auxin.math.DoubleVectors;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.jspecify.annotations.Nullable;

/**
 * The mean loss of a step's rows, summed over the partitions, plus {@code ridge / (2 rows)} times
 * the squares of the weight matrices. It counts the supersteps and products that it is asked for.
 */
final class BatchObjective implements Objective {
  private final TrainingPlan plan;
  private final Runner<Shard> runner;
  private final double decay;
  private final double curvatureShare;
  private final List<ParameterSpec> matrices;
  private long step;

  /** The sums over all partitions since the run began, and the products among them. */
  long rounds;

  long products;

  /**
   * Starts at step 0.
   *
   * @param sample about how many of a step's rows a product sees
   */
  BatchObjective(TrainingPlan plan, Runner<Shard> runner, double ridge, int sample) {
    this.plan = plan;
    this.runner = runner;
    decay = ridge / (double) plan.rows();
    curvatureShare = Math.min(1, (double) sample * plan.stepsPerEpoch() / (double) plan.rows());
    matrices =
        plan.network().parameterSpecs().stream()
            .filter(s -> s.kind() == ParameterSpec.Kind.WEIGHT)
            .toList();
  }

  void moveTo(long newStep) {
    step = newStep;
  }

  @Override
  public Point at(double[] weights) {
    Bundle sums = loss(weights, true);
    return new Point(weights, value(sums, weights), mean(sums, 1, weights));
  }

  @Override
  public double value(double[] weights) {
    return value(loss(weights, false), weights);
  }

  @Override
  public UnaryOperator<double[]> curvature(double[] weights, boolean hessian) {
    long first = products;
    return direction -> product(products == first ? weights : null, direction, hessian);
  }

  @Override
  public boolean isFixed() {
    return plan.stepsPerEpoch() == 1
        && !plan.config().architecture().has(Architecture.Kind.DROPOUT);
  }

  private Bundle loss(double[] weights, boolean withGradient) {
    RowSelection rows = new RowSelection(plan, step, 1);
    float[] sent = DoubleVectors.rounded(weights);
    return sum((place, shard, state) -> rows.loss(shard.training(), sent, withGradient));
  }

  private double[] product(double @Nullable [] weights, double[] direction, boolean hessian) {
    products++;
    RowSelection rows = new RowSelection(plan, step, curvatureShare);
    float[] point = weights == null ? null : DoubleVectors.rounded(weights);
    // At unit length a direction's products stay clear of float's limits.
    double length = DoubleVectors.length(direction);
    float[] unit =
        DoubleVectors.rounded(DoubleVectors.scaled(length > 0 ? 1 / length : 0, direction));
    Bundle sums =
        sum((place, shard, state) -> rows.product(shard.training(), state, point, unit, hessian));
    return mean(sums, length, direction);
  }

  private Bundle sum(Collectives.Contribution<Shard> contribution) {
    rounds++;
    return Collectives.sum(runner, contribution);
  }

  private double value(Bundle sums, double[] weights) {
    double squares = 0;
    for (ParameterSpec spec : matrices) {
      for (int i = spec.offset(), end = spec.end(); i < end; i++) {
        squares += weights[i] * weights[i];
      }
    }
    long rows = sums.count("rows");
    return rows == 0 ? 0 : sums.number("loss") / (double) rows + decay / 2 * squares;
  }

  /** The summed vector's mean, scaled, plus the penalty's part. Without rows there is neither. */
  private double[] mean(Bundle sums, double scale, double[] penalised) {
    long rows = sums.count("rows");
    if (rows == 0) {
      return new double[penalised.length];
    }
    double[] mean =
        DoubleVectors.scaled(scale / (double) rows, DoubleVectors.widened(sums.floats("vector")));
    for (ParameterSpec spec : matrices) {
      for (int i = spec.offset(), end = spec.end(); i < end; i++) {
        mean[i] += decay * penalised[i];
      }
    }
    return mean;
  }
}
