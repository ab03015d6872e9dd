package org.auxin.network.sampler;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.auxin.config.MethodEntry;
import org.auxin.math.RandomStreams;
import org.auxin.network.BatchSampler;
import org.auxin.network.Sampler;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;

/** Every row once an epoch, in a new random order each time. */
public record Uniform() implements Sampler {
  public static final MethodEntry<Sampler> ENTRY =
      new MethodEntry<>(
          "uniform", "every row once an epoch", "", List.of(), settings -> new Uniform());

  @Override
  public BatchSampler open(TrainingPlan plan, PartitionInfo place, Bundle state) {
    int count = (int) plan.counts()[place.partition()];
    int steps = plan.stepsPerEpoch();
    return new BatchSampler() {
      private long shuffledFor = -1;
      private int[] order = new int[0];

      @Override
      public int[] rows(long step, Function<int[], float[]> losses) {
        long epoch = step / steps;
        if (epoch != shuffledFor) {
          SplittableRandom random =
              RandomStreams.of(plan.seed(), "order", place.partition(), epoch);
          order = RandomStreams.permutation(count, random);
          shuffledFor = epoch;
        }
        return share(order, (int) (step % steps), steps, place);
      }
    };
  }

  /**
   * One of an epoch's nearly equal shares of the rows. Partitions round at different steps, so that
   * the global batch keeps its size even when each has less than a row to give.
   */
  static int[] share(int[] order, int step, int steps, PartitionInfo place) {
    long phase = (long) steps * place.partition() / place.partitions();
    long from = ((long) order.length * step + phase) / steps;
    long to = (order.length * (step + 1L) + phase) / steps;
    return Arrays.copyOfRange(order, (int) from, (int) to);
  }
}
