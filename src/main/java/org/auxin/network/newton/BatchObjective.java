package org.auxin.network.newton;

import java.util.List;
import java.util.function.UnaryOperator;
import org.auxin.network.Job;
import org.auxin.network.Shard;
import org.auxin.network.layer.Architecture;
import org.auxin.network.layer.Slot;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.jspecify.annotations.Nullable;

/**
 * The mean loss of a step's rows, summed over the partitions, plus {@code ridge / (2 rows)} times
 * the squares of the weight matrices. It counts the rounds and products that it is asked for.
 */
final class BatchObjective implements Objective {
  private final Job job;
  private final Runner<Shard> runner;
  private final double decay;
  private final double curvatureShare;
  private final List<Slot> matrices;
  private long step;
  private long rounds;
  private long products;

  /**
   * Starts at step 0.
   *
   * @param sample about how many of a step's rows a product sees
   */
  BatchObjective(Job job, Runner<Shard> runner, double ridge, int sample) {
    this.job = job;
    this.runner = runner;
    decay = ridge / (double) job.rows();
    curvatureShare = Math.min(1, (double) sample * job.stepsPerEpoch() / (double) job.rows());
    matrices = job.network().slots().stream().filter(s -> s.kind() == Slot.Kind.WEIGHT).toList();
  }

  void moveTo(long newStep) {
    step = newStep;
  }

  long rounds() {
    return rounds;
  }

  long products() {
    return products;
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
    return job.stepsPerEpoch() == 1 && !job.recipe().architecture().has(Architecture.Kind.DROPOUT);
  }

  private Bundle loss(double[] weights, boolean withGradient) {
    Selection rows = new Selection(job, step, 1);
    float[] sent = Vectors.rounded(weights);
    return sum((place, shard, state) -> rows.loss(shard.training(), sent, withGradient));
  }

  private double[] product(double @Nullable [] weights, double[] direction, boolean hessian) {
    products++;
    Selection rows = new Selection(job, step, curvatureShare);
    float[] point = weights == null ? null : Vectors.rounded(weights);
    // At unit length a direction's products stay clear of float's limits.
    double length = Vectors.length(direction);
    float[] unit = Vectors.rounded(Vectors.scaled(length > 0 ? 1 / length : 0, direction));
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
    for (Slot slot : matrices) {
      for (int i = slot.offset(), end = slot.end(); i < end; i++) {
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
    double[] mean = Vectors.scaled(scale / (double) rows, Vectors.widened(sums.floats("vector")));
    for (Slot slot : matrices) {
      for (int i = slot.offset(), end = slot.end(); i < end; i++) {
        mean[i] += decay * penalised[i];
      }
    }
    return mean;
  }
}
