package org.auxin.network.optimizer;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.network.Job;
import org.auxin.network.Recipe;
import org.auxin.network.layer.Tape;
import org.auxin.rounds.Bundle;

/** A job's preconditioner, optimizer and schedule together, at work on one span. */
public final class Descent {
  private final List<Update> updates;
  private final List<Stepper> steppers = new ArrayList<>();
  private final Schedule schedule;
  private final Job job;
  private final Span span;

  public Descent(Job job, Span span, Bundle state) {
    this.job = job;
    this.span = span;
    updates = updates(job.recipe());
    schedule = Schedule.of(job.recipe().settings(), job.steps());
    for (int i = 0; i < updates.size(); i++) {
      steppers.add(updates.get(i).open(span, state.part("link" + i)));
    }
  }

  public static boolean needsWholeLayers(Recipe recipe) {
    return updates(recipe).stream().anyMatch(Update::needsWholeLayers);
  }

  /** What the last batch contributes to the step of any span, beside its gradient. */
  public Bundle statistics(Span span, Tape tape) {
    Bundle statistics = new Bundle();
    for (int i = 0; i < updates.size(); i++) {
      statistics.put("link" + i, updates.get(i).statistics(span, tape, job.batch()));
    }
    return statistics;
  }

  /** Turns the span's gradient, summed over {@code rows} rows, into the change of its weights. */
  public void step(float[] direction, float[] weights, long step, long rows, Bundle statistics) {
    if (rows == 0) {
      Arrays.fill(direction, 0);
      return;
    }
    Averages.scale(1f / (float) rows, direction, direction);
    double pace = schedule.pace(step);
    for (int i = 0; i < steppers.size(); i++) {
      Bundle own = statistics.part("link" + i);
      steppers.get(i).step(direction, new Stepper.Step(weights, pace, rows, own));
    }
    job.network()
        .rule()
        .pace(job.network().blocks(), job.progress(step))
        .ifPresent(shares -> span.scale(shares, direction));
  }

  public Bundle save() {
    Bundle state = new Bundle();
    for (int i = 0; i < steppers.size(); i++) {
      state.put("link" + i, steppers.get(i).save());
    }
    return state;
  }

  private static List<Update> updates(Recipe recipe) {
    return List.of(recipe.preconditioner(), (Update) recipe.optimizer());
  }
}
