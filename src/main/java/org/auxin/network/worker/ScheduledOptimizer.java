package org.auxin.network.worker;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.layer.Tape;
import org.auxin.network.GradientTransform;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TransformState;
import org.auxin.optim.LearningRateSchedule;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;

/** A job's preconditioner, optimizer and schedule together, at work on one span. */
public final class ScheduledOptimizer {
  private final List<GradientTransform> updates;
  private final List<TransformState> transformStates = new ArrayList<>();
  private final LearningRateSchedule schedule;
  private final TrainingPlan plan;
  private final ParameterSlice slice;

  public ScheduledOptimizer(TrainingPlan plan, ParameterSlice slice, Bundle state) {
    this.plan = plan;
    this.slice = slice;
    updates = updates(plan.config());
    schedule = LearningRateSchedule.of(plan.config().settings(), plan.steps());
    for (int i = 0; i < updates.size(); i++) {
      transformStates.add(updates.get(i).open(slice, state.part("link" + i)));
    }
  }

  public static boolean needsWholeLayers(TrainingConfig config) {
    return updates(config).stream().anyMatch(GradientTransform::needsWholeLayers);
  }

  /** What the last batch contributes to the step of any span, beside its gradient. */
  public Bundle statistics(ParameterSlice slice, Tape tape) {
    Bundle statistics = new Bundle();
    for (int i = 0; i < updates.size(); i++) {
      statistics.put("link" + i, updates.get(i).statistics(slice, tape, plan.batch()));
    }
    return statistics;
  }

  /** Turns the span's gradient, summed over {@code rows} rows, into the change of its weights. */
  public void step(float[] direction, float[] weights, long step, long rows, Bundle statistics) {
    if (rows == 0) {
      Arrays.fill(direction, 0);
      return;
    }
    MovingAverages.scale(1f / (float) rows, direction, direction);
    double rateFactor = schedule.rateFactor(step);
    for (int i = 0; i < transformStates.size(); i++) {
      Bundle own = statistics.part("link" + i);
      transformStates
          .get(i)
          .step(direction, new TransformState.Step(weights, rateFactor, rows, own));
    }
    plan.network()
        .rule()
        .rateFactor(plan.network().blocks(), plan.progress(step))
        .ifPresent(shares -> slice.scale(shares, direction));
  }

  public Bundle save() {
    Bundle state = new Bundle();
    for (int i = 0; i < transformStates.size(); i++) {
      state.put("link" + i, transformStates.get(i).save());
    }
    return state;
  }

  private static List<GradientTransform> updates(TrainingConfig config) {
    return List.of(config.preconditioner(), (GradientTransform) config.optimizer());
  }
}
