package org.auxin.network.strategy;

import java.io.Serializable;
import org.auxin.math.RandomStreams;
import org.auxin.network.Job;
import org.auxin.network.Shard;
import org.auxin.network.Training;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;

/** The steps that {@link Sync} takes in one round of training. */
record Steps(Job job, long first, int count) implements Serializable {
  /** One more round than the steps need delivers their last messages and reports the weights. */
  Training.Result run(Runner<Shard> runner, Program<Shard> program, int roundsPerStep) {
    return Replica.gather(job, runner.run(program, Math.multiplyExact(count, roundsPerStep) + 1));
  }

  /** The key of a step's messages about one partition's span or part. */
  long key(String purpose, long step, int partition) {
    return RandomStreams.of(job.seed(), purpose, step, partition).nextLong();
  }
}
