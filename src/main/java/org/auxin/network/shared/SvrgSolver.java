package org.auxin.network.shared;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.auxin.layer.Pass;
import org.auxin.math.Backend;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.BatchSampler;
import org.auxin.network.Batches;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.Tally;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * One partition's steps under {@link Svrg}. With several threads they read and write the
 * partition's weights without locks, so a read may mix old and new values and a write may be lost.
 */
final class SvrgSolver implements LocalSolver {
  private final Round round;
  private final Svrg svrg;
  private final BatchSampler sampler;
  private final List<Stepper> steppers = new ArrayList<>();
  private final int workers;
  private long steps;
  private final Tally tally;

  /**
   * A round's snapshot.
   *
   * @param mean the mean gradient of all rows there; empty for plain SGD steps
   * @param key fixes each row's dropout for the whole round, so that its two gradients cancel
   * @param steps in each update
   */
  record Round(TrainingPlan plan, float[] snapshot, float[] mean, long key, int steps)
      implements Factory {
    @Override
    public float[] initialWeights() {
      return snapshot.clone();
    }

    @Override
    public LocalSolver open(PartitionInfo place, Shard shard, Bundle state) {
      return new SvrgSolver(this, place, shard.training(), state);
    }
  }

  private SvrgSolver(Round round, PartitionInfo place, RowBlock block, Bundle state) {
    TrainingPlan plan = round.plan;
    this.round = round;
    svrg = (Svrg) plan.config().optimizer();
    sampler = plan.config().sampler().open(plan, place, new Bundle());
    workers = (int) Arrays.stream(plan.counts()).filter(count -> count > 0).count();
    int threads = svrg.threads() > 0 ? svrg.threads() : Backend.get().threads();
    do {
      steppers.add(new Stepper(block));
    } while (Async.isLive(plan.config()) && steppers.size() < threads);
    steps = state.has("steps") ? state.count("steps") : 0;
    tally = new Tally(state.part("tally"));
  }

  /** The mean gradient of all partitions' rows. */
  static float[] meanGradient(TrainingPlan plan, Runner<Shard> runner, float[] weights, long key) {
    double[] sum =
        Collectives.sum(
                runner, (place, shard, state) -> gradientSum(plan, shard.training(), weights, key))
            .doubles("sum");
    long rows = plan.rows();
    Arrays.setAll(sum, i -> sum[i] / (double) rows);
    return DoubleVectors.rounded(sum);
  }

  private static Bundle gradientSum(TrainingPlan plan, RowBlock block, float[] weights, long key) {
    Learner learner = learner(plan);
    Matrix gradient = new Matrix(1, weights.length);
    double[] sum = new double[weights.length];
    new Batches(block, plan.scaling())
        .sweep(
            batch -> {
              Pass pass = new Pass(Pass.Mode.TRAIN, key, batch.pass().ids());
              learner.learn(weights, batch.again(pass), gradient.data);
              gradient.addTo(sum);
            });
    return new Bundle().put("sum", sum);
  }

  private static Learner learner(TrainingPlan plan) {
    return ((GradientRule) plan.network().rule()).open(plan.network(), plan.seed(), new Bundle());
  }

  @Override
  public double improve(float[] weights, int update) {
    Queue<int[]> batches = new ConcurrentLinkedQueue<>();
    for (int i = 0; i < round.steps; i++) {
      int[] places = sampler.rows(steps++, some -> new float[some.length]);
      tally.add(0, places.length);
      batches.add(places);
    }
    if (steppers.size() == 1) {
      tally.add(steppers.get(0).drain(batches, weights), 0);
    } else {
      Backend.get().useThreads(1);
      List<CompletableFuture<Double>> running =
          steppers.stream()
              .map(
                  stepper ->
                      CompletableFuture.supplyAsync(
                          () -> stepper.drain(batches, weights),
                          work -> new Thread(work, "auxin-svrg").start()))
              .toList();
      tally.add(running.stream().mapToDouble(CompletableFuture::join).sum(), 0);
    }
    return 1.0 / workers;
  }

  @Override
  public Bundle report(float[] weights) {
    return tally.take();
  }

  @Override
  public Bundle save() {
    return new Bundle().putCount("steps", steps).put("tally", tally.sums());
  }

  /** One thread's buffers. */
  private final class Stepper {
    private final Batches batches;
    private final Learner learner = learner(round.plan);
    private final ParameterSlice whole =
        ParameterSlice.whole(round.plan.network().parameterSpecs());
    private final float[] direction = new float[whole.length()];
    private final float[] control = new float[whole.length()];

    Stepper(RowBlock block) {
      batches = new Batches(block, round.plan.scaling());
    }

    /** Steps on batches until none is left, and returns their loss. */
    double drain(Queue<int[]> queue, float[] weights) {
      double sum = 0;
      for (int[] places = queue.poll(); places != null; places = queue.poll()) {
        sum += places.length == 0 ? 0 : step(batches.of(places, round.key), weights);
      }
      return sum;
    }

    /** Every row moves the shared weights alike, whatever the size of its partition. */
    private double step(Batch batch, float[] weights) {
      int size = direction.length;
      learner.learn(weights, batch, direction);
      double sum = batch.loss();
      if (round.mean.length > 0) {
        learner.learn(round.snapshot, batch, control);
        Blas.axpy(size, -1, control, 0, direction, 0);
        Blas.axpy(size, batch.count(), round.mean, 0, direction, 0);
      }
      whole.addWeights((float) (svrg.decay() * batch.count()), weights, direction);
      double rowsPerStep = (double) round.plan.rows() / round.plan.stepsPerEpoch();
      Blas.axpy(
          size, (float) (-svrg.learningRate() * workers / rowsPerStep), direction, 0, weights, 0);
      return sum;
    }
  }
}
