package org.auxin.network.shared;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.math.RandomStreams;
import org.auxin.network.Optimizer;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.Tally;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Stochastic variance-reduced gradient. A round freezes a snapshot of the weights and takes the
 * gradient of all rows there. Its steps then follow a batch's gradient, less that batch's gradient
 * at the snapshot, plus the full one, at a constant rate.
 *
 * @param warmUp the first rounds, which take plain SGD steps
 * @param steps in each update; 0 for the strategy's default
 * @param threads that share a partition's weights under {@link Async}; 0 for the task's cores
 */
public record Svrg(double learningRate, double decay, int warmUp, int steps, int threads)
    implements Async.Capable {
  private static final Option<Double> RATE =
      LearningRate.option("svrg", 0.05, "the constant learning rate");
  private static final Option<Double> DECAY =
      Option.nonNegative("svrg.decay", 1e-4, "the L2 penalty on weight matrices");
  private static final Option<Integer> WARM_UP =
      Option.atLeast("svrg.warm-up", 1, 0, "the first rounds, which take plain SGD steps");
  private static final Option<Integer> STEPS =
      Option.integer(
          "svrg.steps",
          0,
          0,
          100_000,
          "a partition's steps between two exchanges; 0 is 1, or 8 under async");
  private static final Option<Integer> THREADS =
      Option.integer(
          "svrg.threads",
          0,
          0,
          1024,
          "under async, the threads that step a partition's weights without locks; 0 is the task's cores");
  private static final int ASYNC_STEPS = 8;

  public static final MethodEntry<Optimizer> ENTRY =
      new MethodEntry<>(
          "svrg",
          "constant steps whose noise is cancelled by a snapshot's full gradient",
          SharedWeights.THESIS + " 2",
          List.of(RATE, DECAY, WARM_UP, STEPS, THREADS),
          s -> new Svrg(s.get(RATE), s.get(DECAY), s.get(WARM_UP), s.get(STEPS), s.get(THREADS)));

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return threads > 1 && !Async.isLive(config)
        ? Optional.of(
            "threads that share weights do not repeat a run, so svrg.threads needs --strategy async with live delays")
        : Async.incompatibilityOfOptimizer(config);
  }

  @Override
  public boolean talksEveryBatch() {
    return true;
  }

  @Override
  public String remedyForStages() {
    return "A larger " + STEPS.key();
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    int perUpdate =
        steps > 0 ? steps : plan.config().namedStrategy().isAsynchronous() ? ASYNC_STEPS : 1;
    return new StrategyDriver() {
      private float[] snapshot = plan.network().initialWeights(plan.seed());

      @Override
      public Result round(int number) {
        long key = RandomStreams.of(plan.seed(), "dropout", number).nextLong();
        float[] mean =
            number <= warmUp ? new float[0] : SvrgSolver.meanGradient(plan, runner, snapshot, key);
        int length = Math.min(perUpdate, plan.stepsIn(number));
        SvrgSolver.Round solvers = new SvrgSolver.Round(plan, snapshot, mean, key, length);
        SharedWeights.Outcome outcome =
            new SharedWeights(plan, solvers, (plan.stepsIn(number) - 1) / length + 1, true)
                .run(runner);
        snapshot = outcome.weights();
        Map<String, Double> measures = Tally.measures(outcome.sums());
        if (plan.config().namedStrategy().isAsynchronous()) {
          measures.put("staleness", (double) outcome.staleness());
        }
        return new Result(snapshot, measures);
      }

      @Override
      public Bundle save() {
        return new Bundle().put("snapshot", snapshot);
      }

      @Override
      public void restore(Bundle saved) {
        snapshot = saved.floats("snapshot");
      }
    };
  }
}
