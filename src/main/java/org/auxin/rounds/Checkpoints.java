package org.auxin.rounds;

import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;

/** Saves and restores the training loop's state, together with the runner's states. */
public interface Checkpoints {
  /** Keeps nothing. */
  Checkpoints NONE =
      new Checkpoints() {
        @Override
        public Optional<Bundle> resume() {
          return Optional.empty();
        }

        @Override
        public void offer(int round, Supplier<Bundle> driverState) {}

        @Override
        public Optional<String> warning(double seconds) {
          return Optional.of(seconds / 3600)
              .filter(hours -> hours >= 1)
              .map(
                  hours ->
                      String.format(
                          Locale.ROOT,
                          "this fit may take %.1f hours, and a lost executor would make it start again. Give it --checkpoint.",
                          hours));
        }
      };

  /** Puts the partitions back as they were and returns the driver's state, if there is one. */
  Optional<Bundle> resume();

  /** Marks the point from which a resumed run calls its runner just as the first run did. */
  default void begin() {}

  /** Says that no checkpoint is wanted of the jobs that may follow. */
  default void end() {}

  /** Marks the end of a round, where a checkpoint may be taken. */
  void offer(int round, Supplier<Bundle> driverState);

  /** The warning for a run that is likely to take so long. */
  default Optional<String> warning(double seconds) {
    return Optional.empty();
  }
}
