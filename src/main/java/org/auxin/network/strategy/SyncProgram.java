package org.auxin.network.strategy;

import java.io.Serializable;
import org.auxin.error.UserException;
import org.auxin.math.RandomStreams;
import org.auxin.network.ProgramDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/** The steps that {@link Sync} takes in one round of training. */
record SyncProgram(TrainingPlan plan, long first, int count) implements Serializable {
  /**
   * One more superstep than the steps need delivers their last messages and reports the weights.
   */
  ProgramDriver.Round round(Program<Shard> program, int superstepsPerStep) {
    long supersteps = (long) count * superstepsPerStep + 1;
    if (supersteps >= Runner.UNTIL_DONE) {
      throw UserException.of(
          "A round of %,d steps is too long to count. Use a larger --batch, or more --rounds than --epochs.",
          count);
    }
    return new ProgramDriver.Round(program, (int) supersteps);
  }

  /** The key of a step's messages about one partition's slice or part. */
  long key(String purpose, long step, int partition) {
    return RandomStreams.of(plan.seed(), purpose, step, partition).nextLong();
  }
}
