package org.auxin.network.coordinates;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.SplittableRandom;
import org.auxin.compress.Quantizer;
import org.auxin.layer.Matrices;
import org.auxin.layer.Shape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.network.Network;
import org.auxin.network.ReopeningRunner;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.train.FeatureStatistics;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;

/** The bytes that ADMM's partitions send, with and without a codec. */
class AdmmMessagesTest {
  private static final int PARTITIONS = 4;
  private static final int WIDTH = 200;

  /**
   * Two classes in rows whose features are all nearly the same, so that most directions are faint.
   */
  private static RowBlock correlated(int count, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    RowBlock.Builder rows = new RowBlock.Builder(WIDTH);
    for (int id = 0; id < count; id++) {
      double common = random.nextGaussian();
      float[] values = new float[WIDTH];
      for (int i = 0; i < WIDTH; i++) {
        values[i] = (float) (common + 0.3 * random.nextGaussian() + (i < 10 ? 0.4 * (id % 2) : 0));
      }
      rows.add(id, Row.of(values), id % 2);
    }
    return rows.build();
  }

  private static TrainingLoop.Trained<Selected<TrainedNetwork>> train(
      String settings, Runner<Shard> runner) {
    TrainingConfig config = ToyProblems.config("rule=admm layers=64 " + settings);
    return TrainingLoop.run(
        new NetworkTrainer(runner, config, Network.of(config, Shape.flat(WIDTH), 2)), runner);
  }

  private static List<Shard> shards() {
    return ToyProblems.placed(correlated(400, 1), PARTITIONS, row -> row % PARTITIONS);
  }

  @Test
  void aStepSendsTheWeightsAndTheUpperTrianglesTwiceAndTheFirstTriangleGoesOnce() {
    List<History.Round> rounds = train("epochs=2", new MemoryRunner<>(shards())).history().rounds();
    double weights = 4.0 * ((WIDTH + 1) * 64 + 65 * 2);
    double bothWays = 2.0 * (PARTITIONS - 1);

    // Each round ends with one report of the weights, and every message has a few names.
    assertThat((double) rounds.get(1).bytesSent())
        .isCloseTo(bothWays * (weights + 4.0 * 65 * 66 / 2) + weights, withinPercentage(2));
    assertThat((double) rounds.get(0).bytesSent() - rounds.get(1).bytesSent())
        .isCloseTo(bothWays * 4 * (WIDTH + 1) * (WIDTH + 2) / 2, withinPercentage(0.1));
  }

  @Test
  void everyLinkCarriesTheSameShare() {
    TrainingConfig config = ToyProblems.config("rule=admm layers=64 admm.first-gram=batch");
    Network network = Network.of(config, Shape.flat(WIDTH), 2);
    List<Shard> shards = shards();
    FeatureStatistics statistics =
        FeatureStatistics.take(new MemoryRunner<>(shards), config, network, true);
    TrainingPlan plan =
        TrainingPlan.plan(config, network, statistics.scaling(), statistics.counts());
    PartitionInfo place = new PartitionInfo(0, PARTITIONS);
    SuperstepContext context = new SuperstepContext(place, 0, List.of());

    new AdmmRound((Admm) config.rule(), plan, DenseLayers.of(plan), 0, 1)
        .open(place, shards.get(0), new Bundle())
        .step(context);

    List<Integer> sizes = context.outbox().stream().map(message -> message.payload.length).toList();
    assertThat(sizes)
        .hasSize(PARTITIONS)
        .allSatisfy(size -> assertThat(size).isCloseTo(sizes.get(0), withinPercentage(2)));
  }

  @Test
  void aDitheredRunLearnsAsMuchFromAThirdOfTheBytesHoweverOftenItIsReopened() {
    TrainingLoop.Trained<Selected<TrainedNetwork>> exact =
        train("codec=none", new MemoryRunner<>(shards()));
    TrainingLoop.Trained<Selected<TrainedNetwork>> packed =
        train("codec=dithered", new MemoryRunner<>(shards()));
    TrainedNetwork model = packed.model().model();

    assertThat(packed.history().bytesSent()).isLessThan(exact.history().bytesSent() / 3);
    assertThat(model.quality(model.score(correlated(1000, 2)))).isGreaterThan(0.9);
    assertThat(train("codec=dithered", new ReopeningRunner<>(shards())).model().model().weights())
        .isEqualTo(model.weights());
  }

  @Test
  void packingInTheWhitenedSpaceKeepsTheNoiseOutOfTheFaintDirections() {
    Matrix inputs = new Matrix(400, WIDTH);
    correlated(400, 1).rows().copy(0, inputs);
    GramSum gram = new GramSum(WIDTH);
    gram.add(inputs);
    float[] triangle = new float[GramSum.size(WIDTH)];
    gram.take(triangle, 0);
    LayerSystem system = LayerSystem.of(triangle, 0, WIDTH, 400).withRidge(0.01);
    Matrix moves = Matrix.of(RandomStreams.gaussians(400 * 8, new SplittableRandom(3)), 400, 8);
    Matrix right = new Matrix(WIDTH, 8);
    Blas.transposedTimes(1f / 400, inputs, moves, 0, right);

    Matrix plain = dithered(right);
    Matrix whitened = right.copy();
    system.whitenRight(whitened);
    whitened = dithered(whitened);
    system.restoreRight(whitened);
    List.of(right, plain, whitened).forEach(system::solve);
    assertThat(miss(whitened, right, inputs))
        .isLessThan(0.07)
        .isLessThan(miss(plain, right, inputs) / 2);

    Matrix change = right.copy();
    system.whitenChange(change);
    change = dithered(change);
    system.restoreChange(change);
    assertThat(miss(change, right, inputs))
        .isLessThan(0.07)
        .isLessThan(miss(dithered(right), right, inputs) / 2);
  }

  private static Matrix dithered(Matrix values) {
    Quantizer quantizer = new Quantizer(9, 128);
    Matrix arrived = values.copy();
    quantizer.unpack(quantizer.pack(values.data, values.size(), 1), arrived.data, values.size());
    return arrived;
  }

  /** The squared error in what a change does to the rows' sums, as a share of what it should do. */
  private static double miss(Matrix change, Matrix exact, Matrix inputs) {
    Matrix sums = new Matrix(inputs.rows, exact.columns);
    Blas.times(1, inputs, exact, 0, sums);
    double whole = Matrices.dot(sums, sums);
    Blas.times(-1, inputs, change, 1, sums);
    return Matrices.dot(sums, sums) / whole;
  }
}
