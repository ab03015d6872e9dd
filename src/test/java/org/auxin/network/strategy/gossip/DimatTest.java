package org.auxin.network.strategy.gossip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.network.MethodAxis;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.merge.ActivationSample;
import org.auxin.network.merge.MergeMethod;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class DimatTest {
  private static final RowBlock ROWS = ToyProblems.clusters(600, 1);
  private static final String DIMAT = "strategy=dimat layers=32,16 batch=32 ";

  @Test
  void averagingContractsDisagreementAtTheSecondEigenvalue() {
    MemoryRunner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(ROWS, 5));
    NetworkTrainer trainer =
        ToyProblems.trainer(
            ToyProblems.config(DIMAT + "merge=average start=independent adam.rate=1e-30 rounds=6"),
            runner);
    trainer.start();
    double[] spread = new double[7];
    for (int round = 1; round <= 6; round++) {
      trainer.round(round);
      spread[round] = spread(runner);
    }
    assertThat(spread[6] / spread[5])
        .isCloseTo((1 + 2 * Math.cos(2 * Math.PI / 5)) / 3, within(1e-3));
  }

  @Test
  void anAgentHearsOnlyFromItsNeighbours() {
    List<Shard> shards = ToyProblems.dealt(ROWS, 5);
    RowBlock far = shards.get(2).training();
    List<Shard> changed = new ArrayList<>(shards);
    double[] labels = Arrays.stream(far.labels()).map(label -> (label + 1) % 3).toArray();
    changed.set(2, new Shard(new RowBlock(far.ids(), far.rows(), labels)));
    MemoryRunner<Shard> first = new MemoryRunner<>(shards);
    MemoryRunner<Shard> second = new MemoryRunner<>(changed);
    ToyProblems.train(ToyProblems.config(DIMAT + "rounds=1"), first);
    ToyProblems.train(ToyProblems.config(DIMAT + "rounds=1"), second);
    assertThat(Agent.weights(second.state(0))).isEqualTo(Agent.weights(first.state(0)));
    assertThat(Agent.weights(second.state(1))).isNotEqualTo(Agent.weights(first.state(1)));
  }

  @Test
  void matchingJoinsIndependentNetworksWhereAveragingFails() {
    String once = DIMAT + "start=independent topology=complete rounds=1 dimat.pretrain=15 merge=";
    List<Shard> shards = ToyProblems.dealt(ROWS, 5);
    assertThat(
            ToyProblems.accuracy(ToyProblems.model(ToyProblems.config(once + "average"), shards)))
        .isLessThan(0.8);
    for (String merge : List.of("activations", "weights", "gram")) {
      assertThat(ToyProblems.accuracy(ToyProblems.model(ToyProblems.config(once + merge), shards)))
          .as(merge)
          .isGreaterThan(0.95);
    }
  }

  @Test
  void agentsWithOneClassEachMakeAConfidentModelOfAll() {
    TrainingLoop.Trained<Selected<TrainedNetwork>> trained =
        ToyProblems.train(
            ToyProblems.config(DIMAT + "rounds=5"),
            new MemoryRunner<>(ToyProblems.placed(ROWS, 3, row -> row % 3)));
    assertThat(ToyProblems.accuracy(trained.model().model())).isGreaterThan(0.95);
    assertThat(trained.model().model().score(ROWS).number("loss") / ROWS.count()).isLessThan(0.2);
    assertThat(trained.history().rounds().get(0).measures())
        .containsEntry("labelSkew", 1.0)
        .containsKeys("agentAccuracy.0", "agentAccuracy.2", "disagreement");
  }

  @Test
  void memoryTeachesARingsAgentsTheClassesOfFarOnes() {
    // Of nine agents, three neighbours share each class, so the middle ones hear of no other.
    List<Shard> shards =
        ToyProblems.placed(ROWS, 9, row -> row % 3 * 3 + row / 3 % 3).stream()
            .map(shard -> new Shard(shard.training(), ToyProblems.clusters(60, 2)))
            .toList();
    double[] accuracy =
        DoubleStream.of(0, 0.5)
            .mapToObj(
                memory ->
                    ToyProblems.config(
                        DIMAT + "rounds=6 dimat.skew-pace=1 dimat.skew-memory=" + memory))
            .mapToDouble(
                config ->
                    ToyProblems.train(config, new MemoryRunner<>(shards))
                        .history()
                        .rounds()
                        .get(5)
                        .measures()
                        .get("agentAccuracy"))
            .toArray();
    assertThat(accuracy[1]).isGreaterThan(accuracy[0] + 0.05);
  }

  @ParameterizedTest
  @EnumSource(MergeMethod.class)
  void trainsConvolutionsBatchNormAndResidualsAndRefreshesStatistics(MergeMethod merge) {
    MemoryRunner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(ROWS, 3));
    String layers = "layers=conv6,bn,resconv6,12,res12 network.image=2x4 ";
    TrainedNetwork model =
        ToyProblems.train(
                ToyProblems.config(DIMAT + layers + "start=independent rounds=12 merge=" + merge),
                runner)
            .model()
            .model();
    assertThat(ToyProblems.accuracy(model)).isGreaterThan(0.9);
    float[] agent = Agent.weights(runner.state(1));
    float[] refreshed = agent.clone();
    new ActivationSample(
            ToyProblems.dealt(ROWS, 3).get(1).training(),
            model.scaling(),
            600,
            new SplittableRandom(1))
        .calibrate(model.network().blocks(), refreshed);
    assertThat(agent).containsExactly(refreshed, within(1e-4f));
  }

  @Test
  void optimizerStateIsMergedUnlessKeptApart() {
    for (String moments : List.of("mixed", "own")) {
      MemoryRunner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(ROWS, 2));
      ToyProblems.train(
          ToyProblems.config(DIMAT + "rounds=1 optimizer=sgd dimat.moments=" + moments), runner);
      String name = "descent/link1/velocity";
      assertThat(Arrays.equals(runner.state(0).floats(name), runner.state(1).floats(name)))
          .isEqualTo(moments.equals("mixed"));
    }
  }

  @Test
  void theFinalTreeWeighsEveryAgentByItsRows() {
    List<Shard> shards = ToyProblems.placed(ROWS, 70, row -> row * row % 67);
    MemoryRunner<Shard> runner = new MemoryRunner<>(shards);
    float[] saved =
        ToyProblems.train(
                ToyProblems.config(DIMAT + "rounds=1 merge=average start=independent"), runner)
            .model()
            .model()
            .weights();
    float[] mean = new float[saved.length];
    for (int agent = 0; agent < shards.size(); agent++) {
      float share = shards.get(agent).training().count() / 600f;
      Blas.axpy(mean.length, share, Agent.weights(runner.state(agent)), 0, mean, 0);
    }
    assertThat(saved).containsExactly(mean, within(1e-5f));
  }

  @Test
  void itsFlagsChooseItOrAreRefused() {
    assertThat(ToyProblems.config("topology=torus").strategy()).isInstanceOf(Gossip.class);
    assertThatThrownBy(() -> ToyProblems.config("strategy=sync merge=gram"))
        .hasMessageContaining("--merge has a meaning only for --strategy dimat");
  }

  private static double spread(MemoryRunner<Shard> runner) {
    float[][] weights =
        IntStream.range(0, runner.partitions())
            .mapToObj(i -> Agent.weights(runner.state(i)))
            .toArray(float[][]::new);
    double sum = 0;
    for (float[] one : weights) {
      for (float[] other : weights) {
        sum +=
            IntStream.range(0, one.length).mapToDouble(i -> Math.pow(one[i] - other[i], 2)).sum();
      }
    }
    return Math.sqrt(sum);
  }

  @ParameterizedTest
  @ValueSource(strings = {"%s.sample=100", "%s.track=never", "%s.track=always", "merge=average"})
  void gossipIsItsDefaultUnderAnotherName(String variant) {
    List<Shard> shards = ToyProblems.placed(ROWS, 3, row -> row % 3);
    String run = "layers=8 epochs=3 strategy=%s " + variant;
    assertThat(ToyProblems.model(ToyProblems.config(run.replace("%s", "gossip")), shards).weights())
        .isEqualTo(
            ToyProblems.model(ToyProblems.config(run.replace("%s", "dimat")), shards).weights());
  }

  @Test
  void gossipLeavesUnitMatchingToIt() {
    assertThat(ToyProblems.config("topology=torus").name(MethodAxis.STRATEGY)).isEqualTo("dimat");
    assertThatThrownBy(() -> ToyProblems.config("strategy=gossip merge=activations"))
        .hasMessageEndingWith("The nearest that works is --strategy dimat.");
  }
}
