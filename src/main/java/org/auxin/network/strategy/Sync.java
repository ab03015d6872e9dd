package org.auxin.network.strategy;

import java.util.List;
import org.auxin.catalogue.Entry;
import org.auxin.network.Conductor;
import org.auxin.network.Job;
import org.auxin.network.Shard;
import org.auxin.network.Training;
import org.auxin.network.codec.Codec;
import org.auxin.network.codec.Isgq;
import org.auxin.network.codec.Uncompressed;
import org.auxin.rounds.Runner;

/**
 * Synchronous data parallelism: every step is taken on the gradient of all partitions, and all
 * copies of the weights stay equal to the bit. How the gradient is summed depends on the codec.
 */
public record Sync() implements Conductor {
  public static final Entry<Conductor> ENTRY =
      new Entry<>(
          "sync",
          "one step on the gradient of all partitions, summed round a ring",
          "",
          List.of(),
          settings -> new Sync());

  @Override
  public boolean talksEveryBatch() {
    return true;
  }

  @Override
  public Training conduct(Job job, Runner<Shard> runner) {
    Codec codec = job.recipe().codec();
    int partitions = runner.partitions();
    return number -> {
      Steps steps = new Steps(job, job.firstStep(number), job.stepsIn(number));
      if (codec instanceof Uncompressed || partitions == 1) {
        return steps.run(runner, RingMember.program(steps), RingMember.roundsPerStep(partitions));
      }
      return codec instanceof Isgq factors
          ? steps.run(runner, FactorSharer.program(steps, factors), 1)
          : steps.run(runner, SpanOwner.program(steps), 2);
    };
  }
}
