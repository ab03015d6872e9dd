package org.auxin.network.sampler;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.auxin.math.RandomStreams;
import org.auxin.network.BatchSampler;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;

/** Draws one partition's batches for {@link Evolved}, and keeps a score for each of its rows. */
final class EvolvedBatchSampler implements BatchSampler {
  /** A row with no loss left can still be drawn when too few others have any. */
  private static final float MIN_WEIGHT = 1e-12f;

  private final Evolved method;
  private final TrainingPlan plan;
  private final PartitionInfo place;
  private final BatchSampler uniform;
  private final float[] scores;

  /** The rows kept for one epoch, in its order. The scores that chose them have moved on since. */
  private int[] kept;

  private long keptFor;
  private boolean scored;

  EvolvedBatchSampler(Evolved method, TrainingPlan plan, PartitionInfo place, Bundle state) {
    this.method = method;
    this.plan = plan;
    this.place = place;
    uniform = new Uniform().open(plan, place, new Bundle());
    if (state.isEmpty()) {
      scores = new float[(int) plan.counts()[place.partition()]];
      Arrays.fill(scores, 1f / (float) plan.rows());
      kept = new int[0];
      keptFor = -1;
    } else {
      scores = state.floats("scores");
      kept = state.ints("kept");
      keptFor = state.count("keptFor");
    }
  }

  @Override
  public int[] rows(long step, Function<int[], float[]> losses) {
    long plain = (long) Math.ceil(method.plain() * (double) plan.steps());
    boolean active = step >= plain && step < plan.steps() - plain;
    // No row has a score to be pruned by before the second epoch.
    boolean prunes = active && method.prune() > 0 && step >= plan.stepsPerEpoch();
    int[] batch = prunes ? fromKept(step) : uniform.rows(step, losses);
    scored = active && method.share() < 1 && batch.length > 0;
    if (!scored) {
      return batch;
    }
    float[] weights = evolve(batch, losses.apply(batch));
    SplittableRandom random = RandomStreams.of(plan.seed(), "evolved", place.partition(), step);
    // Rounding at random keeps the share right when a partition has only a few rows of a batch.
    int count = (int) (method.share() * batch.length + random.nextDouble());
    return Arrays.stream(sampler(weights, count, random)).map(i -> batch[i]).toArray();
  }

  @Override
  public void learned(int[] rows, float[] losses) {
    if (!scored) {
      evolve(rows, losses);
    }
  }

  @Override
  public Bundle save() {
    return new Bundle().put("scores", scores).put("kept", kept).putCount("keptFor", keptFor);
  }

  /** Moves the rows' scores, and returns their weights. Both come from the old scores. */
  float[] evolve(int[] rows, float[] losses) {
    float[] weights = new float[rows.length];
    for (int i = 0; i < rows.length; i++) {
      float old = scores[rows[i]];
      weights[i] = (float) (method.beta1() * old + (1 - method.beta1()) * losses[i]);
      scores[rows[i]] = (float) (method.beta2() * old + (1 - method.beta2()) * losses[i]);
    }
    return weights;
  }

  /**
   * Draws places without replacement, with chances that follow their weights: each waits for an
   * exponential time at the rate of its weight, and the first to finish are taken.
   */
  static int[] sampler(float[] weights, int count, SplittableRandom random) {
    long[] times = new long[weights.length];
    for (int i = 0; i < times.length; i++) {
      float time = (float) random.nextExponential() / Math.max(MIN_WEIGHT, weights[i]);
      times[i] = (long) Float.floatToIntBits(time) << Integer.SIZE | i;
    }
    Arrays.sort(times);
    int[] drawn = new int[count];
    Arrays.setAll(drawn, i -> (int) times[i]);
    Arrays.sort(drawn);
    return drawn;
  }

  /** A pruned epoch has its usual steps, so that the schedule holds, and smaller batches. */
  private int[] fromKept(long step) {
    int steps = plan.stepsPerEpoch();
    long epoch = step / steps;
    if (epoch != keptFor) {
      SplittableRandom random = RandomStreams.of(plan.seed(), "prune", place.partition(), epoch);
      kept = sampler(scores, (int) Math.ceil((1 - method.prune()) * scores.length), random);
      RandomStreams.shuffle(kept, random);
      keptFor = epoch;
    }
    return Uniform.share(kept, (int) (step % steps), steps, place);
  }
}
