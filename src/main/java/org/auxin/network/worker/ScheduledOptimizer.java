package org.auxin.network.worker;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import org.auxin.layer.Tape;
import org.auxin.network.GradientTransform;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TransformState;
import org.auxin.optim.LearningRateSchedule;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;

/**
 * Applies a run's preconditioner, optimizer and learning-rate schedule to one slice of the
 * parameters.
 */
public final class ScheduledOptimizer {
  private static final List<String> KEYS = List.of("link0", "link1");

  /**
   * The preconditioner and then the optimizer. Each has its own part of the state and of the
   * statistics.
   */
  private final List<GradientTransform> links;

  private final List<TransformState> states = new ArrayList<>();
  private final LearningRateSchedule schedule;
  private final TrainingPlan plan;
  private final ParameterSlice slice;

  public ScheduledOptimizer(TrainingPlan plan, ParameterSlice slice, Bundle saved) {
    this.plan = plan;
    this.slice = slice;
    links = links(plan.config());
    schedule = LearningRateSchedule.of(plan.config().settings(), plan.steps());
    links.forEach(link -> states.add(link.init(slice, saved.part(KEYS.get(states.size())))));
  }

  public static boolean needsWholeLayers(TrainingConfig config) {
    return links(config).stream().anyMatch(GradientTransform::needsWholeLayers);
  }

  /** The last batch's contribution to the step of any slice, beside its gradient. */
  public Bundle statistics(ParameterSlice slice, Tape tape) {
    return byLink(link -> links.get(link).statistics(slice, tape, plan.batch()));
  }

  /** Turns the slice's gradient, summed over {@code rows} rows, into the change of its weights. */
  public void step(float[] direction, float[] weights, long step, long rows, Bundle statistics) {
    if (rows == 0) {
      Arrays.fill(direction, 0);
      return;
    }
    MovingAverages.scale(1f / (float) rows, direction, direction);
    for (int link = 0; link < states.size(); link++) {
      Bundle own = statistics.part(KEYS.get(link));
      states
          .get(link)
          .update(
              direction, new TransformState.Step(weights, schedule.rateFactor(step), rows, own));
    }
    plan.network()
        .rule()
        .rateFactor(plan.network().blocks(), plan.progress(step))
        .ifPresent(shares -> slice.scale(shares, direction));
  }

  public Bundle save() {
    return byLink(link -> states.get(link).save());
  }

  private static Bundle byLink(IntFunction<Bundle> part) {
    return new Bundle().put(KEYS.get(0), part.apply(0)).put(KEYS.get(1), part.apply(1));
  }

  private static List<GradientTransform> links(TrainingConfig config) {
    return List.of(config.preconditioner(), (GradientTransform) config.optimizer());
  }
}
