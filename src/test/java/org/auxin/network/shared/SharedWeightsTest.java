package org.auxin.network.shared;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.auxin.layer.Shape;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SharedWeightsTest {
  private static final int PARTITIONS = 4;

  /** Each update adds 1 to its partition's weight, and notes how many it saw there in all. */
  private record Counting(Runnable first, Runnable others) implements LocalSolver.Factory {
    @Override
    public float[] initialWeights() {
      return new float[(ToyProblems.WIDTH + 1) * ToyProblems.CLASSES];
    }

    @Override
    public LocalSolver open(PartitionInfo place, Shard shard, Bundle state) {
      return new LocalSolver() {
        @Override
        public double improve(float[] weights, int update) {
          (place.partition() == 0 ? first : others).run();
          weights[7 * place.partition()]++;
          return 1;
        }

        @Override
        public Bundle report(float[] weights) {
          return new Bundle();
        }

        @Override
        public Bundle save() {
          return new Bundle();
        }
      };
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2, 6, 1000})
  void noUpdateIsLostOrStalerThanTheBound(int bound) {
    SharedWeights.Outcome outcome =
        run("async.delays=18,0,0,0 async.staleness=" + bound, new Counting(() -> {}, () -> {}));

    float[] made = outcome.weights();
    assertThat(made[0] + made[7] + made[14] + made[21]).isEqualTo(10 * PARTITIONS);
    assertThat(outcome.staleness()).isEqualTo(Math.min(bound, 27));
    assertThat(made[0]).isBetween(bound == 0 ? 10f : 2f, bound == 1000 ? 2f : 10f);
  }

  /**
   * The first partition's update ends only after twelve of the others', which sync never allows.
   */
  @Test
  void liveWorkersDoNotWaitForASlowOne() {
    CountDownLatch others = new CountDownLatch(12);
    Runnable slow =
        () -> {
          try {
            assertThat(others.await(30, TimeUnit.SECONDS)).isTrue();
          } catch (InterruptedException e) {
            throw new AssertionError(e);
          }
        };

    assertThat(run("async.staleness=15", new Counting(slow, others::countDown)).staleness())
        .isBetween(9L, 15L);
  }

  @Test
  void onlyTheWeightsThatMovedArePacked() {
    float[] change = new float[100_000];
    change[5] = 1;
    change[7] = 2;
    change[99_999] = 3;
    float[] expected = change.clone();

    Bundle packed = WeightChanges.take(change, 0, change.length);

    assertThat(packed.floats("values")).containsExactly(1, 0, 2, 3);
    WeightChanges.add(packed, change, 0);
    assertThat(change).isEqualTo(expected);
  }

  private static SharedWeights.Outcome run(String options, LocalSolver.Factory solvers) {
    TrainingConfig config = ToyProblems.config("layers=none strategy=async " + options);
    Network network = Network.of(config, Shape.flat(ToyProblems.WIDTH), ToyProblems.CLASSES);
    TrainingPlan plan =
        TrainingPlan.plan(
            config,
            network,
            new Scaling(new float[0], new float[0], 0, 1),
            new long[] {3, 3, 3, 3});
    return new SharedWeights(plan, solvers, 10, true)
        .run(new MemoryRunner<>(ToyProblems.dealt(ToyProblems.clusters(12, 1), PARTITIONS)));
  }
}
