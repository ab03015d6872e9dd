package org.auxin.bench;

import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.config.Settings;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.layer.Shape;
import org.auxin.network.Network;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.network.shared.LocalSolver;
import org.auxin.network.shared.SharedWeights;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.History;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.TrainingLoop;
import org.auxin.rounds.Worker;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SparkRunner;

/**
 * A runner on which the first of four workers is five times slower. All are slowed by sleeping, the
 * others threefold, so that four fit on two cores without competing for them.
 */
record Straggler(Runner<Shard> runner) implements Runner<Shard> {
  private static final int WORKERS = 4;
  private static final int PIXELS = 784;

  static void compare(Scores scores) {
    compare(scores, "train", "optimizer=svrg layers=100 svrg.steps=8", 4, 1);
    compare(
        scores, "t10k", "optimizer=sdca layers=none sdca.ridge=200 sdca.gap=1e-9 batch=1250", 3, 3);
  }

  /** The time to the objective that sync has after some rounds, each of so many epochs. */
  private static void compare(Scores scores, String part, String method, int rounds, int epochs) {
    SparkSession spark = TestSpark.session("local[" + WORKERS + "]", Map.of());
    Dataset<Row> images =
        Inputs.read(
            spark,
            SharedData.path("fashion-mnist/" + part + "-images-idx3-ubyte.gz").toString(),
            ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED));
    JavaRDD<RowBlock> rows =
        RowBlocks.read(
            images,
            FeatureColumn.of(images.schema(), Columns.FEATURES),
            PIXELS,
            images.col(Columns.LABEL));
    IntFunction<String> lasting =
        count -> method + " rounds=" + count + " epochs=" + count * epochs;
    train(rows, lasting.apply(1) + " strategy=async");
    List<History.Round> sync = train(rows, lasting.apply(rounds));
    List<History.Round> async = train(rows, lasting.apply(3 * rounds) + " strategy=async");
    double objective = sync.get(rounds - 1).measures().get(StrategyDriver.OBJECTIVE);
    scores.add(
        Scores.Row.timed("`async`, " + method.split(" ", 2)[0], "`sync`", 1.5),
        secondsTo(objective, async),
        secondsTo(objective, sync));
  }

  private static List<History.Round> train(JavaRDD<RowBlock> rows, String settings) {
    TrainingConfig config = NetworkPlanner.resolve(Settings.parse(settings.split(" ", -1)));
    try (Scratch scratch = new Scratch(StorageLevel.MEMORY_ONLY());
        SparkRunner<Shard> runner =
            new SparkRunner<>(
                RowBlocks.deal(rows, PIXELS, WORKERS, RowBlocks.RowPartitioner.DEALT, scratch)
                    .map(Shard::new),
                new PeerTransport(),
                StorageLevel.MEMORY_ONLY(),
                Progress.SILENT)) {
      Runner<Shard> slowed = new Straggler(runner);
      List<History.Round> rounds =
          TrainingLoop.run(
                  new NetworkTrainer(slowed, config, Network.of(config, Shape.flat(PIXELS), 10)),
                  slowed)
              .history()
              .rounds();
      Bench.print(
          "%s: %s",
          settings,
          rounds.stream()
              .map(
                  round ->
                      String.format(
                          Locale.ROOT,
                          "%.4f in %.1f s",
                          round.measures().get(StrategyDriver.OBJECTIVE),
                          round.seconds()))
              .toList());
      return rounds;
    }
  }

  private static double secondsTo(double objective, List<History.Round> rounds) {
    double seconds = 0;
    for (History.Round round : rounds) {
      seconds += round.seconds();
      if (round.measures().get(StrategyDriver.OBJECTIVE) <= objective) {
        return seconds;
      }
    }
    return Double.POSITIVE_INFINITY;
  }

  @Override
  public int partitions() {
    return runner.partitions();
  }

  @Override
  public long bytesSent() {
    return runner.bytesSent();
  }

  @Override
  public List<Bundle> run(Program<Shard> program, int supersteps) {
    if (program instanceof SharedWeights round) {
      return runner.run(
          new SharedWeights(
              round.plan(),
              new SlowSolvers(round.solvers()),
              round.updates(),
              round.reportsWeights()),
          supersteps);
    }
    return runner.run(slowed(program), supersteps);
  }

  private static Program<Shard> slowed(Program<Shard> program) {
    return (place, shard, state) -> {
      Worker worker = program.open(place, shard, state);
      return new Worker() {
        @Override
        public void step(SuperstepContext context) {
          slowly(
              place,
              () -> {
                worker.step(context);
                return context;
              });
        }

        @Override
        public Bundle save() {
          return worker.save();
        }
      };
    };
  }

  private static <T> T slowly(PartitionInfo place, Supplier<T> work) {
    long start = System.nanoTime();
    long before = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    T result = work.get();
    long used = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - before;
    long end = start + used * (place.partition() == 0 ? 15 : 3);
    while (System.nanoTime() < end) {
      LockSupport.parkNanos(end - System.nanoTime());
    }
    return result;
  }

  private record SlowSolvers(LocalSolver.Factory solvers) implements LocalSolver.Factory {
    @Override
    public float[] initialWeights() {
      return solvers.initialWeights();
    }

    @Override
    public LocalSolver open(PartitionInfo place, Shard shard, Bundle state) {
      LocalSolver solver = solvers.open(place, shard, state);
      return new LocalSolver() {
        @Override
        public void begin(float[] weights) {
          solver.begin(weights);
        }

        @Override
        public double improve(float[] weights, int update) {
          return slowly(place, () -> solver.improve(weights, update));
        }

        @Override
        public Bundle report(float[] weights) {
          return slowly(place, () -> solver.report(weights));
        }

        @Override
        public Bundle save() {
          return solver.save();
        }
      };
    }
  }
}
