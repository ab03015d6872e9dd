package org.auxin.network.strategy;

import java.util.List;
import org.auxin.config.MethodEntry;
import org.auxin.network.Codec;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.codec.Isgq;
import org.auxin.network.codec.Uncompressed;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Synchronous data parallelism: every step is taken on the gradient of all partitions, and all
 * copies of the weights stay equal to the bit. How the gradient is summed depends on the codec.
 */
public record Sync() implements TrainingStrategy {
  public static final MethodEntry<TrainingStrategy> ENTRY =
      new MethodEntry<>(
          "sync",
          "one step on the gradient of all partitions, summed round a ring",
          "",
          List.of(),
          settings -> new Sync());

  @Override
  public boolean talksEveryBatch() {
    return true;
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    Codec codec = plan.config().codec();
    int partitions = runner.partitions();
    return number -> {
      SyncProgram steps = new SyncProgram(plan, plan.firstStep(number), plan.stepsIn(number));
      if (codec instanceof Uncompressed || partitions == 1) {
        return steps.run(
            runner, AllReduceWorker.program(steps), AllReduceWorker.superstepsPerStep(partitions));
      }
      return codec instanceof Isgq factors
          ? steps.run(runner, FactorSyncWorker.program(steps, factors), 1)
          : steps.run(runner, CompressedSyncWorker.program(steps), 2);
    };
  }
}
