package org.auxin.network;

import java.io.Serializable;

/**
 * A round's steps from {@code first} on, in {@code count} nearly equal periods that each end with
 * an exchange.
 */
public record Periods(long first, int steps, int count) implements Serializable {
  /** As few periods as leave none longer than so many steps. */
  public static Periods of(TrainingPlan plan, int round, int longest) {
    return new Periods(
        plan.firstStep(round), plan.stepsIn(round), (plan.stepsIn(round) - 1) / longest + 1);
  }

  public long start(int period) {
    return first + (long) steps * period / count;
  }
}
