package org.auxin.rounds;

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
      };

  /** Puts the partitions back as they were and returns the driver's state, if there is one. */
  Optional<Bundle> resume();

  /** Marks the point from which a resumed run calls its runner just as the first run did. */
  default void begin() {}

  /** Says that no checkpoint is wanted of the jobs that may follow. */
  default void end() {}

  /** Marks the end of a round, where a checkpoint may be taken. */
  void offer(int round, Supplier<Bundle> driverState);
}
