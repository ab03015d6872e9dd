package org.auxin.bench;

import static org.auxin.bench.Bench.print;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import org.apache.spark.util.SizeEstimator;
import org.auxin.math.Row;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.network.Network;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Program;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.TrainingLoop;
import org.auxin.rounds.Worker;

/** Pipelines beside {@code sync}. The parts are speed and movement. */
public final class PipelineBenchmark {
  private static final String LAYERS = "8xres128";
  private static final int EPOCHS = 4;
  private static final int TURNS = 4;

  private PipelineBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Bench.runAll(
        arguments,
        new String[] {"speed", "movement"},
        name -> {
          switch (name) {
            case "speed" -> speed();
            case "movement" -> movement();
            default -> throw Bench.unknown(name);
          }
        });
  }

  /** A rule and a strategy on some workers. */
  private record Method(String rule, String strategy, int workers) {
    NetworkClassificationModel fit(Images images) {
      return new NetworkClassifier()
          .setLayers(LAYERS)
          .setEpochs(EPOCHS)
          .setRule(rule)
          .setStrategy(strategy)
          .setPartitions(workers)
          .fit(images.train());
    }
  }

  /**
   * All methods take turns, and the first turn does not count: the compiler needs a core, which two
   * workers lose to it and one does not.
   */
  private static void speed() {
    Images images = Images.of("fashion-mnist");
    List<Method> methods = new ArrayList<>(List.of(new Method("backprop", "sync", 1)));
    for (String strategy : List.of("sync", "ddg", "features-replay", "fdg")) {
      methods.add(new Method("backprop", strategy, 2));
    }
    for (String rule : List.of("block-local", "minimizing-movement")) {
      methods.addAll(List.of(new Method(rule, "sync", 1), new Method(rule, "pipeline", 2)));
    }
    double[][] seconds = new double[methods.size()][TURNS];
    double[] bytes = new double[methods.size()];
    for (int context = 0; context < TURNS; context++) {
      for (int i = 0; i < methods.size(); i++) {
        NetworkClassificationModel model = methods.get(i).fit(images);
        seconds[i][context] = Bench.warmRoundSeconds(model);
        bytes[i] = Bench.metric(model, "bytesSent") / EPOCHS;
      }
    }
    double alone = Double.NaN;
    for (int i = 0; i < methods.size(); i++) {
      Method method = methods.get(i);
      double epoch = Bench.warm(Arrays.stream(seconds[i]));
      alone = method.workers == 1 ? epoch : alone;
      print(
          "%s: %.2f s and %.0f MB an epoch, %.2f times one worker's speed, %.1f MB in the largest worker",
          method,
          epoch,
          bytes[i] / 1e6,
          alone / epoch,
          largestWorker(method.rule, method.strategy, method.workers) / 1e6);
    }
  }

  /**
   * A worker's objects but for its rows, at their largest. Its buffers do not grow with the rows.
   */
  private static long largestWorker(String rule, String strategy, int workers) {
    RowBlock.Builder rows = new RowBlock.Builder(784);
    for (int id = 0; id < 128 * 12; id++) {
      byte[] pixels = new byte[784];
      Arrays.fill(pixels, (byte) id);
      rows.add(id, new Row.Bytes(pixels), id % 10);
    }
    TrainingConfig config =
        ToyProblems.config("layers=" + LAYERS + " epochs=1 rule=" + rule + " strategy=" + strategy);
    Weighing runner =
        new Weighing(new MemoryRunner<>(ToyProblems.dealt(rows.build(), workers)), new long[1]);
    TrainingLoop.run(
        new NetworkTrainer(
            runner, config, Network.of(config, config.inputShape(784, Optional.empty()), 10)),
        runner);
    return runner.largest[0];
  }

  /** Weighs every worker after every round. */
  private record Weighing(Runner<Shard> inner, long[] largest) implements Runner<Shard> {
    @Override
    public int partitions() {
      return inner.partitions();
    }

    @Override
    public long bytesSent() {
      return inner.bytesSent();
    }

    @Override
    public List<Bundle> run(Program<Shard> program, int rounds) {
      return inner.run(
          (place, shard, state) -> {
            Worker worker = program.open(place, shard, state);
            return new Worker() {
              @Override
              public void step(SuperstepContext context) {
                worker.step(context);
                largest[0] =
                    Math.max(
                        largest[0],
                        SizeEstimator.estimate(List.of(worker, shard))
                            - SizeEstimator.estimate(shard));
              }

              @Override
              public Bundle save() {
                return worker.save();
              }
            };
          },
          rounds);
    }
  }

  /** The paper's experiment on few rows, with a network small enough for two cores. */
  private static void movement() {
    Images images = Images.of("mnist");
    for (String setting : List.of("rule=backprop", "penalty=0", "penalty=default")) {
      double[] accuracies =
          LongStream.rangeClosed(1, 5)
              .parallel()
              .mapToDouble(
                  seed -> {
                    NetworkClassifier network =
                        new NetworkClassifier()
                            .setLayers("conv16,pool,pool,20xresconv16")
                            .setEpochs(20)
                            .setRounds(1)
                            .setBatch(32)
                            .setPartitions(1)
                            .setSeed(seed);
                    if (setting.startsWith("penalty")) {
                      network.setRule("minimizing-movement");
                    }
                    if (setting.equals("penalty=0")) {
                      network.setOption("minimizing-movement.penalty", "0");
                    }
                    return 100
                        * images.accuracy(
                            network.fit(images.train().where("position div 600 = " + seed)));
                  })
              .toArray();
      double mean = Arrays.stream(accuracies).average().orElseThrow();
      double deviation =
          Math.sqrt(
              Arrays.stream(accuracies).map(value -> Math.pow(value - mean, 2)).sum()
                  / (accuracies.length - 1));
      print("600 images, 20 blocks, %s: %.2f%% +- %.2f over five seeds", setting, mean, deviation);
    }
  }
}
