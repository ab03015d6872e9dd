package org.auxin.network.shared;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.Shape;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.network.Batches;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.rule.Backprop;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SvrgTest {
  private static final String PLAIN = "optimizer=svrg svrg.warm-up=0 svrg.decay=0 ";

  /**
   * Plain SGD would step along its batch's own gradient. Dropout and uneven shards change nothing.
   */
  @Test
  void atTheSnapshotEveryBatchStepsAlongTheFullGradient() {
    RowBlock rows = ToyProblems.clusters(120, 1);
    List<Shard> shards = ToyProblems.placed(rows, 2, row -> row < 30 ? 0 : 1);
    TrainingConfig config =
        ToyProblems.config(
            PLAIN + "layers=8,dropout0.3 network.scaling=none batch=8 epochs=1 rounds=15");
    NetworkTrainer trainer = ToyProblems.trainer(config, new MemoryRunner<>(shards));
    trainer.start();
    trainer.round(1);
    TrainedNetwork model = trainer.finish().model();

    float[] start = model.network().initialWeights(config.seed());
    float[] gradient = new float[start.length];
    long key = RandomStreams.of(config.seed(), "dropout", 1).nextLong();
    new Backprop()
        .open(model.network(), 0, new Bundle())
        .learn(
            start,
            new Batches(rows, model.scaling()).of(IntStream.range(0, 120).toArray(), key),
            gradient);
    for (int i = 0; i < start.length; i++) {
      assertThat(model.weights()[i] - start[i])
          .isCloseTo(-0.05f * gradient[i] / 120, within(1e-5f));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"sync", "async async.delays=0,0,6", "async svrg.threads=3"})
  void constantStepsReachTheOptimumWhereSgdStaysNoisy(String strategy) {
    List<Shard> shards = ToyProblems.dealt(SdcaTest.regression(), 3);
    String common = "task=regress layers=none batch=6 epochs=40 svrg.rate=0.02 ";
    float[] best =
        ToyProblems.model(
                ToyProblems.config("task=regress layers=none optimizer=lbfgs lbfgs.ridge=0"),
                shards)
            .weights();

    assertThat(
            ToyProblems.model(ToyProblems.config(PLAIN + common + "strategy=" + strategy), shards)
                .weights())
        .containsExactly(best, within(2e-3f));
    float[] noisy =
        ToyProblems.model(ToyProblems.config(PLAIN + common + "svrg.warm-up=40"), shards).weights();
    assertThat(
            IntStream.range(0, best.length)
                .mapToDouble(i -> Math.abs(noisy[i] - best[i]))
                .max()
                .orElseThrow())
        .isGreaterThan(5e-3);
  }

  /**
   * Only a bias is learnt, so whatever the batch, an update is the rate times the error that its
   * partition read. The reference plays the scripted delays through on that one number.
   */
  @Test
  void aDelayedUpdateUsesTheWeightsThatItRead() {
    RowBlock.Builder rows = new RowBlock.Builder(ToyProblems.WIDTH);
    for (int id = 0; id < 20; id++) {
      rows.add(id, Row.of(new float[ToyProblems.WIDTH]), id);
    }
    TrainingConfig config =
        ToyProblems.config(
            PLAIN
                + "task=regress layers=none strategy=async async.delays=0,3 svrg.steps=1 svrg.rate=0.6 batch=4");
    Network network = Network.of(config, Shape.flat(ToyProblems.WIDTH), 1);
    Scaling none = new Scaling(new float[ToyProblems.WIDTH], new float[ToyProblems.WIDTH], 0, 1);
    TrainingPlan plan = TrainingPlan.plan(config, network, none, new long[] {10, 10});

    float[] weights =
        config
            .strategy()
            .driver(plan, new MemoryRunner<>(ToyProblems.dealt(rows.build(), 2)))
            .round(1)
            .weights();

    double error = -9.5;
    double[] read = {error, error};
    int[] period = {2, 5};
    int started = 2;
    for (int superstep = 1, underWay = 3; underWay != 0; superstep++) {
      for (int p = 0; p < 2; p++) {
        error -= superstep % period[p] == 0 && (underWay >> p & 1) == 1 ? 0.3 * read[p] : 0;
      }
      for (int p = 0; p < 2; p++) {
        if (superstep % period[p] == 0) {
          read[p] = error;
          underWay &= started++ < 10 ? 3 : ~(1 << p);
        }
      }
    }
    assertThat((double) weights[ToyProblems.WIDTH]).isCloseTo(9.5 + error, within(1e-4));
  }
}
