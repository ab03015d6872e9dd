package org.auxin.network.train;

import java.util.Locale;
import java.util.Optional;
import org.auxin.rounds.Bundle;

/** Notices that a run's held-out loss was still falling fast when its rounds ran out. */
final class Descent {
  /** The fall is measured over this last part of the rounds. */
  private static final double LAST_PART = 0.25;

  /**
   * The learning rate has all but faded by then, so even this little means that more is to be had.
   */
  private static final double FAST = 0.02;

  /** The least loss before the last part, and the latest loss. */
  private final double[] losses;

  /** Goes on from what {@link #save} gave, or from an empty bundle. */
  Descent(Bundle saved) {
    losses =
        saved.has("losses") ? saved.doubles("losses") : new double[] {Double.POSITIVE_INFINITY, 0};
  }

  void add(int round, int rounds, double loss) {
    if (round <= (1 - LAST_PART) * rounds) {
      losses[0] = Math.min(losses[0], loss);
    }
    losses[1] = loss;
  }

  Optional<String> warning(int epochs) {
    double fall = 1 - losses[1] / losses[0];
    return Double.isFinite(losses[0]) && fall > FAST
        ? Optional.of(
            String.format(
                Locale.ROOT,
                "The held-out loss was still falling when training ended, by %.0f%% over the last quarter of the rounds. --epochs %d may give a better model.",
                100 * fall,
                2 * epochs))
        : Optional.empty();
  }

  Bundle save() {
    return new Bundle().put("losses", losses.clone());
  }
}
