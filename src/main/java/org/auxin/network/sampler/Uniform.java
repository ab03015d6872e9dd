package org.auxin.network.sampler;

import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.auxin.config.MethodEntry;
import org.auxin.math.RandomStreams;
import org.auxin.network.BatchSampler;
import org.auxin.network.Sampler;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.EpochOrder;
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
    int width = plan.scaling().features();
    boolean windowed = EpochOrder.suits(count, plan.scaling().sparse() == null ? width : 0);
    return new BatchSampler() {
      private long shuffledFor = -1;
      private IntUnaryOperator order = IntUnaryOperator.identity();

      @Override
      public int[] rows(long step, Function<int[], float[]> losses) {
        long epoch = step / steps;
        if (epoch != shuffledFor) {
          SplittableRandom random =
              RandomStreams.of(plan.seed(), "order", place.partition(), epoch);
          int[] all = windowed ? new int[0] : RandomStreams.permutation(count, random);
          order = windowed ? new EpochOrder(count, width, random.nextLong())::row : at -> all[at];
          shuffledFor = epoch;
        }
        return places(count, (int) (step % steps), steps, place).map(order).toArray();
      }
    };
  }

  /**
   * One of an epoch's nearly equal shares of the rows. Partitions round at different steps, so that
   * the global batch keeps its size even when each has less than a row to give.
   */
  static int[] share(int[] order, int step, int steps, PartitionInfo place) {
    return places(order.length, step, steps, place).map(at -> order[at]).toArray();
  }

  private static IntStream places(long count, int step, int steps, PartitionInfo place) {
    long phase = (long) steps * place.partition() / place.partitions();
    return IntStream.range(
        (int) ((count * step + phase) / steps), (int) ((count * (step + 1L) + phase) / steps));
  }
}
