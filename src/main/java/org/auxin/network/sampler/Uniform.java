package org.auxin.network.sampler;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.auxin.catalogue.Entry;
import org.auxin.math.RandomStreams;
import org.auxin.network.Job;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Place;

/** Every row once an epoch, in a new random order each time. */
public record Uniform() implements Sampler {
  public static final Entry<Sampler> ENTRY =
      new Entry<>("uniform", "every row once an epoch", "", List.of(), settings -> new Uniform());

  @Override
  public Draw open(Job job, Place place, Bundle state) {
    int count = (int) job.counts()[place.partition()];
    int steps = job.stepsPerEpoch();
    return new Draw() {
      private long shuffledFor = -1;
      private int[] order = new int[0];

      @Override
      public int[] rows(long step, Function<int[], float[]> losses) {
        long epoch = step / steps;
        if (epoch != shuffledFor) {
          SplittableRandom random = RandomStreams.of(job.seed(), "order", place.partition(), epoch);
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
  static int[] share(int[] order, int step, int steps, Place place) {
    long phase = (long) steps * place.partition() / place.partitions();
    long from = ((long) order.length * step + phase) / steps;
    long to = (order.length * (step + 1L) + phase) / steps;
    return Arrays.copyOfRange(order, (int) from, (int) to);
  }
}
