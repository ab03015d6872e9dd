package org.auxin.network.resist;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Job;
import org.auxin.network.Network;
import org.auxin.network.Problem;
import org.auxin.network.Recipe;
import org.auxin.network.Scaling;
import org.auxin.network.Shard;
import org.auxin.network.Toy;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.layer.Pass;
import org.auxin.network.layer.Shape;
import org.auxin.network.optimizer.Descent;
import org.auxin.network.optimizer.Span;
import org.auxin.network.strategy.Replica;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Place;
import org.auxin.rounds.RowBlock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ResistTest {
  private static final RowBlock ROWS = Toy.clusters(120, 1);
  private static final String LAYERS = "layers=6xres8 batch=24 ";
  private static final String RESIST = LAYERS + "strategy=resist resist.min-depth=1 ";

  @ParameterizedTest
  @CsvSource({"3,1,2", "4,1,2", "4,5,5", "2,9,6", "9,1,1"})
  void everyBlockHasAHolderAndDealsVary(int workers, int least, int depth) {
    Dealer dealer = dealer(RESIST + "resist.min-depth=" + least, workers);
    Set<String> deals = new HashSet<>();
    for (int step = 0; step < 10; step++) {
      boolean[][] deal = dealer.deal(step);
      deals.add(Arrays.deepToString(deal));
      assertThat(Arrays.stream(deal))
          .allMatch(hand -> IntStream.range(0, 6).filter(i -> hand[i]).count() == depth);
      assertThat(IntStream.range(0, 6))
          .allMatch(i -> Arrays.stream(deal).anyMatch(hand -> hand[i]));
    }
    assertThat(deals.size() > 1).isEqualTo(depth < 6);
  }

  @Test
  void withConstantBranchesTheScaledNetworkIsTheMeanOfItsSubNetworks() {
    Dealer dealer = dealer(RESIST, 3);
    Network whole = dealer.job().network();
    float[] weights = whole.initialWeights(1);
    SplittableRandom random = new SplittableRandom(1);
    for (Span block : dealer.blockSpans()) {
      for (int i = block.from(); i < block.to(); i++) {
        weights[i] = i < block.to() - 8 ? 0 : (float) random.nextGaussian();
      }
    }
    float[] mean = new float[outputs(whole, weights).length];
    for (int worker = 0; worker < 3; worker++) {
      Blas.axpy(mean.length, 1f / 3, outputs(dealer.subNetwork(worker, 0), weights), 0, mean, 0);
    }
    dealer.scaleBranches(weights);
    assertThat(outputs(whole, weights)).containsExactly(mean, within(1e-5f));
  }

  @Test
  void theWarmUpTrainsTheWholeScaledNetwork() {
    Dealer dealer = dealer(RESIST + "resist.warm-up=1", 3);
    float[] weights = dealer.job().network().initialWeights(1);
    float[] warm = outputs(dealer.subNetwork(1, 0), weights);
    assertThat(outputs(dealer.subNetwork(1, dealer.job().stepsPerEpoch()), weights))
        .isNotEqualTo(warm);
    dealer.scaleBranches(weights);
    assertThat(outputs(dealer.job().network(), weights)).containsExactly(warm, within(1e-5f));
    assertThat(
            Toy.accuracy(
                Toy.model(Toy.recipe(RESIST + "resist.warm-up=20 epochs=80"), Toy.dealt(ROWS, 3))))
        .isGreaterThan(0.9);
  }

  @Test
  void aBlockWithOneHolderComesBackAsThatHolderTrainedIt() {
    String settings = RESIST + "epochs=1 optimizer=sgd";
    List<Shard> shards = Toy.dealt(ROWS, 3);
    TrainedNetwork model = Toy.model(Toy.recipe(settings), shards);
    Job job =
        new Job(
            Toy.recipe(settings),
            model.network(),
            model.scaling(),
            new long[] {40, 40, 40},
            24,
            1,
            1);
    Dealer dealer = new Dealer((Resist) job.recipe().conductor(), job, 3);
    Replica alone =
        new Replica(
            job, dealer.subNetwork(1, 0), new Place(1, 3), shards.get(1).training(), new Bundle());
    Span whole = Span.whole(job.network().slots());
    Descent descent = new Descent(job, whole, new Bundle());
    for (int step = 0; step < job.steps(); step++) {
      Arrays.fill(alone.gradient, 0);
      alone.stepAlone(step, descent, whole);
    }
    dealer.scaleBranches(alone.weights);
    for (int block = 0; block < 6; block++) {
      Span span = dealer.blockSpans().get(block);
      double gap =
          IntStream.range(span.from(), span.to())
              .mapToDouble(i -> Math.abs(alone.weights[i] - model.weights()[i]))
              .max()
              .orElseThrow();
      assertThat(gap < 1e-6)
          .as("block %d is %g off", block, gap)
          .isEqualTo(dealer.deal(0)[1][block]);
    }
  }

  @ParameterizedTest
  @CsvSource({"1,1", "4,6"})
  void holdingEveryBlockIsLocalSgd(int workers, int least) {
    List<Shard> shards = Toy.placed(ROWS, workers, row -> row * row % 11 % workers);
    String common = "epochs=3 optimizer=sgd ";
    assertThat(
            Toy.model(
                    Toy.recipe(RESIST + common + "resist.steps=2 resist.min-depth=" + least),
                    shards)
                .weights())
        .containsExactly(
            Toy.model(Toy.recipe(LAYERS + common + "strategy=local-sgd local-sgd.steps=2"), shards)
                .weights(),
            within(1e-5f));
  }

  @ParameterizedTest
  @ValueSource(strings = {"block-local", "minimizing-movement"})
  void worksUnderRulesWithParametersOfTheirOwn(String rule) {
    Recipe recipe = Toy.recipe(RESIST + "layers=24,6xres16 epochs=60 resist.steps=5 rule=" + rule);
    assertThat(Toy.accuracy(Toy.model(recipe, Toy.dealt(ROWS, 2)))).isGreaterThan(0.85);
  }

  @Test
  void onlyHeldBlocksTravel() {
    String common = "layers=16xres64 batch=12 epochs=1 ";
    assertThat(bytes(common + "strategy=resist resist.steps=1"))
        .isLessThan(0.4 * bytes(common + "strategy=local-sgd local-sgd.steps=1"));
  }

  @Test
  void refusesANetworkWithoutResidualBlocks() {
    assertThatThrownBy(() -> Toy.recipe("strategy=resist layers=32"))
        .hasMessageContaining("16xres64");
  }

  private static double bytes(String settings) {
    return (double)
        Toy.train(Toy.recipe(settings), new MemoryRunner<>(Toy.dealt(ROWS, 4)))
            .history()
            .bytesSent();
  }

  private static Dealer dealer(String settings, int workers) {
    Recipe recipe = Toy.recipe(settings.strip());
    Network network = Network.of(recipe, new Problem(Shape.flat(Toy.WIDTH), Toy.CLASSES));
    Scaling unused = new Scaling(new float[0], new float[0], 0, 1);
    return new Dealer(
        (Resist) recipe.conductor(),
        new Job(recipe, network, unused, new long[] {120}, 24, 2, 2),
        workers);
  }

  private static float[] outputs(Network network, float[] weights) {
    Matrix rows =
        Matrix.of(RandomStreams.gaussians(5 * Toy.WIDTH, new SplittableRandom(2)), 5, Toy.WIDTH);
    return network.blocks().trace(0).forward(weights, rows, Pass.PREDICT).copy().data;
  }
}
