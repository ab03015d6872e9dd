package org.auxin.network.strategy.resist;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.layer.Pass;
import org.auxin.layer.Shape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Network;
import org.auxin.network.ParameterSlice;
import org.auxin.network.Scaling;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ResistTest {
  private static final RowBlock ROWS = ToyProblems.clusters(120, 1);
  private static final String LAYERS = "layers=6xres8 batch=24 ";
  private static final String RESIST = LAYERS + "strategy=resist resist.min-depth=1 ";

  @ParameterizedTest
  @CsvSource({"3,1,2", "4,1,2", "4,5,5", "2,9,6", "9,1,1"})
  void everyBlockHasAHolderAndDealsVary(int workers, int least, int depth) {
    BlockAssignment assignment = assignment(RESIST + "resist.min-depth=" + least, workers);
    Set<String> deals = new HashSet<>();
    for (int step = 0; step < 10; step++) {
      boolean[][] deal = assignment.deal(step);
      deals.add(Arrays.deepToString(deal));
      assertThat(Arrays.stream(deal))
          .allMatch(hand -> IntStream.range(0, 6).filter(i -> hand[i]).count() == depth);
      assertThat(IntStream.range(0, 6))
          .allMatch(i -> Arrays.stream(deal).anyMatch(hand -> hand[i]));
    }
    assertThat(deals.size() > 1).isEqualTo(depth < 6);
  }

  @Test
  void ofAResNetTheThirdSectionsPlainBlocksAreDealtAndScaledByTheirLastNorms() {
    BlockAssignment assignment =
        assignment("layers=resnet32 strategy=resist resist.min-depth=1 resist.warm-up=1", 2);
    assertThat(assignment.residuals()).containsExactly(12, 13, 14, 15);
    Network whole = assignment.plan().network();
    float[] weights = whole.initialWeights(1);
    float[] unscaled = outputs(whole, weights);
    float[] scaled = outputs(assignment.subNetwork(0, 0), weights);
    assignment.scaleBranches(weights);
    assertThat(outputs(whole, weights))
        .containsExactly(scaled, within(1e-4f))
        .isNotEqualTo(unscaled);
  }

  @Test
  void withConstantBranchesTheScaledNetworkIsTheMeanOfItsSubNetworks() {
    BlockAssignment assignment = assignment(RESIST, 3);
    Network whole = assignment.plan().network();
    float[] weights = whole.initialWeights(1);
    SplittableRandom random = new SplittableRandom(1);
    for (ParameterSlice block : assignment.blockSlices()) {
      for (int i = block.from(); i < block.to(); i++) {
        weights[i] = i < block.to() - 8 ? 0 : (float) random.nextGaussian();
      }
    }
    float[] mean = new float[outputs(whole, weights).length];
    for (int worker = 0; worker < 3; worker++) {
      Blas.axpy(
          mean.length, 1f / 3, outputs(assignment.subNetwork(worker, 0), weights), 0, mean, 0);
    }
    assignment.scaleBranches(weights);
    assertThat(outputs(whole, weights)).containsExactly(mean, within(1e-5f));
  }

  @Test
  void theWarmUpTrainsTheWholeScaledNetwork() {
    BlockAssignment assignment = assignment(RESIST + "resist.warm-up=1", 3);
    float[] weights = assignment.plan().network().initialWeights(1);
    float[] warm = outputs(assignment.subNetwork(1, 0), weights);
    assertThat(outputs(assignment.subNetwork(1, assignment.plan().stepsPerEpoch()), weights))
        .isNotEqualTo(warm);
    assignment.scaleBranches(weights);
    assertThat(outputs(assignment.plan().network(), weights)).containsExactly(warm, within(1e-5f));
    assertThat(
            ToyProblems.accuracy(
                ToyProblems.model(
                    ToyProblems.config(RESIST + "resist.warm-up=20 epochs=80"),
                    ToyProblems.dealt(ROWS, 3))))
        .isGreaterThan(0.9);
  }

  @Test
  void aBlockWithOneHolderComesBackAsThatHolderTrainedIt() {
    String settings = RESIST + "epochs=1 optimizer=sgd";
    List<Shard> shards = ToyProblems.dealt(ROWS, 3);
    TrainedNetwork model = ToyProblems.model(ToyProblems.config(settings), shards);
    TrainingPlan plan =
        new TrainingPlan(
            ToyProblems.config(settings),
            model.network(),
            model.scaling(),
            new long[] {40, 40, 40},
            24,
            1,
            1);
    BlockAssignment assignment = new BlockAssignment((Resist) plan.config().strategy(), plan, 3);
    Replica alone =
        new Replica(
            plan,
            assignment.subNetwork(1, 0),
            new PartitionInfo(1, 3),
            shards.get(1).training(),
            new Bundle());
    ParameterSlice whole = ParameterSlice.whole(plan.network().parameterSpecs());
    ScheduledOptimizer optimizer = new ScheduledOptimizer(plan, whole, new Bundle());
    for (int step = 0; step < plan.steps(); step++) {
      Arrays.fill(alone.gradient, 0);
      alone.stepAlone(step, optimizer, whole, 1);
    }
    assignment.scaleBranches(alone.weights);
    for (int block = 0; block < 6; block++) {
      ParameterSlice slice = assignment.blockSlices().get(block);
      double gap =
          IntStream.range(slice.from(), slice.to())
              .mapToDouble(i -> Math.abs(alone.weights[i] - model.weights()[i]))
              .max()
              .orElseThrow();
      assertThat(gap < 1e-6)
          .as("block %d is %g off", block, gap)
          .isEqualTo(assignment.deal(0)[1][block]);
    }
  }

  @ParameterizedTest
  @CsvSource({"1,1", "4,6"})
  void holdingEveryBlockIsLocalSgd(int workers, int least) {
    List<Shard> shards = ToyProblems.placed(ROWS, workers, row -> row * row % 11 % workers);
    String common = "epochs=3 optimizer=sgd ";
    assertThat(
            ToyProblems.model(
                    ToyProblems.config(
                        RESIST + common + "resist.steps=2 resist.min-depth=" + least),
                    shards)
                .weights())
        .containsExactly(
            ToyProblems.model(
                    ToyProblems.config(LAYERS + common + "strategy=local-sgd local-sgd.steps=2"),
                    shards)
                .weights(),
            within(1e-5f));
  }

  @ParameterizedTest
  @ValueSource(strings = {"block-local", "minimizing-movement"})
  void worksUnderRulesWithParametersOfTheirOwn(String rule) {
    TrainingConfig config =
        ToyProblems.config(RESIST + "layers=24,6xres16 epochs=60 resist.steps=5 rule=" + rule);
    assertThat(ToyProblems.accuracy(ToyProblems.model(config, ToyProblems.dealt(ROWS, 2))))
        .isGreaterThan(0.85);
  }

  @Test
  void onlyHeldBlocksTravel() {
    String common = "layers=16xres64 batch=12 epochs=1 ";
    assertThat(bytes(common + "strategy=resist resist.steps=1"))
        .isLessThan(0.4 * bytes(common + "strategy=local-sgd local-sgd.steps=1"));
  }

  @Test
  void refusesANetworkWithoutResidualBlocks() {
    assertThatThrownBy(() -> ToyProblems.config("strategy=resist layers=32"))
        .hasMessageContaining("16xres64");
  }

  private static double bytes(String settings) {
    return (double)
        ToyProblems.train(
                ToyProblems.config(settings), new MemoryRunner<>(ToyProblems.dealt(ROWS, 4)))
            .history()
            .bytesSent();
  }

  private static BlockAssignment assignment(String settings, int workers) {
    TrainingConfig config = ToyProblems.config(settings.strip());
    Network network =
        Network.of(
            config,
            config.architecture().needsImages()
                ? new Shape(4, 2, 1)
                : Shape.flat(ToyProblems.WIDTH),
            ToyProblems.CLASSES);
    Scaling unused = new Scaling(new float[0], new float[0], 0, 1);
    return new BlockAssignment(
        (Resist) config.strategy(),
        new TrainingPlan(config, network, unused, new long[] {120}, 24, 2, 2),
        workers);
  }

  private static float[] outputs(Network network, float[] weights) {
    Matrix rows =
        Matrix.of(
            RandomStreams.gaussians(5 * ToyProblems.WIDTH, new SplittableRandom(2)),
            5,
            ToyProblems.WIDTH);
    return network.blocks().trace(0).forward(weights, rows, Pass.PREDICT).copy().data;
  }
}
