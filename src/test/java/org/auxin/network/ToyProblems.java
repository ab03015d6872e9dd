package org.auxin.network;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.auxin.config.Settings;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;

/** Small seeded problems, and training in memory, for the tests of every network method. */
public final class ToyProblems {
  public static final int WIDTH = 8;
  public static final int CLASSES = 3;

  private ToyProblems() {}

  /** Each class is two opposite clusters, so no linear model gets much more than half right. */
  public static RowBlock clusters(int count, long seed) {
    double[] centres = RandomStreams.gaussians(CLASSES * WIDTH, new SplittableRandom(7));
    SplittableRandom random = new SplittableRandom(seed);
    RowBlock.Builder block = new RowBlock.Builder(WIDTH);
    for (int id = 0; id < count; id++) {
      int label = id % CLASSES;
      int side = random.nextBoolean() ? 1 : -1;
      float[] values = new float[WIDTH];
      for (int i = 0; i < WIDTH; i++) {
        values[i] = (float) (10 + side * centres[label * WIDTH + i] + 0.25 * random.nextGaussian());
      }
      block.add(id, Row.of(values), label);
    }
    return block.build();
  }

  /** Shards as Spark would deal them. */
  public static List<Shard> dealt(RowBlock rows, int partitions) {
    return placed(rows, partitions, row -> RowBlock.dealt(rows.ids()[row], partitions));
  }

  public static List<Shard> placed(
      RowBlock rows, int partitions, java.util.function.IntUnaryOperator home) {
    List<Shard> shards = new ArrayList<>();
    for (int partition = 0; partition < partitions; partition++) {
      RowBlock.Builder block = new RowBlock.Builder(rows.rows().width());
      for (int row = 0; row < rows.count(); row++) {
        if (home.applyAsInt(row) == partition) {
          block.add(rows, row);
        }
      }
      shards.add(new Shard(block.build()));
    }
    return shards;
  }

  /** A configuration from {@code key=value} pairs separated by spaces. */
  public static TrainingConfig config(String pairs) {
    return NetworkPlanner.resolve(Settings.parse(pairs.split(" ", -1)));
  }

  public static NetworkTrainer trainer(TrainingConfig config, Runner<Shard> runner) {

    return new NetworkTrainer(
        runner,
        config,
        Network.of(
            config,
            config.inputShape(WIDTH, Optional.empty()),
            config.isRegression() ? 1 : CLASSES));
  }

  public static TrainingLoop.Trained<Selected<TrainedNetwork>> train(
      TrainingConfig config, Runner<Shard> runner) {
    return TrainingLoop.run(trainer(config, runner), runner);
  }

  public static TrainedNetwork model(TrainingConfig config, List<Shard> shards) {
    return train(config, new MemoryRunner<>(shards)).model().model();
  }

  /** The accuracy on rows that no test trains on. */
  public static double accuracy(TrainedNetwork model) {
    return model.quality(model.score(clusters(300, 99)));
  }
}
