package org.auxin.network.worker;

import java.util.Arrays;
import java.util.List;
import org.auxin.layer.Tape;
import org.auxin.network.GradientTransform;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TransformChain;
import org.auxin.network.TransformState;
import org.auxin.optim.LearningRateSchedule;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;

/**
 * Applies a run's preconditioner, optimizer and learning-rate schedule to one slice of the
 * parameters.
 */
public final class ScheduledOptimizer {
  private final GradientTransform transform;
  private final TransformState state;
  private final LearningRateSchedule schedule;
  private final TrainingPlan plan;
  private final ParameterSlice slice;

  public ScheduledOptimizer(TrainingPlan plan, ParameterSlice slice, Bundle saved) {
    this.plan = plan;
    this.slice = slice;
    transform = transform(plan.config());
    schedule = LearningRateSchedule.of(plan.config().settings(), plan.steps());
    state = transform.init(slice, saved);
  }

  public static boolean needsWholeLayers(TrainingConfig config) {
    return transform(config).needsWholeLayers();
  }

  /** What the last batch contributes to the step of any slice, beside its gradient. */
  public Bundle statistics(ParameterSlice slice, Tape tape) {
    return transform.statistics(slice, tape, plan.batch());
  }

  /** Turns the slice's gradient, summed over {@code rows} rows, into the change of its weights. */
  public void step(float[] direction, float[] weights, long step, long rows, Bundle statistics) {
    if (rows == 0) {
      Arrays.fill(direction, 0);
      return;
    }
    MovingAverages.scale(1f / (float) rows, direction, direction);
    state.update(
        direction, new TransformState.Step(weights, schedule.rateFactor(step), rows, statistics));
    plan.network()
        .rule()
        .rateFactor(plan.network().blocks(), plan.progress(step))
        .ifPresent(shares -> slice.scale(shares, direction));
  }

  public Bundle save() {
    return state.save();
  }

  private static GradientTransform transform(TrainingConfig config) {
    return new TransformChain(
        List.of(config.preconditioner(), (GradientTransform) config.optimizer()));
  }
}
