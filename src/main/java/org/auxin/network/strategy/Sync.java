package org.auxin.network.strategy;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.config.MethodEntry;
import org.auxin.network.Codec;
import org.auxin.network.ProgramDriver;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.codec.Isgq;
import org.auxin.network.codec.SyndromeExchange;
import org.auxin.network.codec.Uncompressed;
import org.auxin.network.worker.Replica;
import org.auxin.rounds.Bundle;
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
          "one step on the gradient of all partitions, summed by all-reduce",
          "",
          List.of(),
          settings -> new Sync());

  @Override
  public boolean talksEveryBatch() {
    return true;
  }

  @Override
  public boolean isDataParallel() {
    return true;
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    return new ProgramDriver(
        runner, number -> round(plan, number), reports -> gather(plan, reports));
  }

  private static ProgramDriver.Round round(TrainingPlan plan, int number) {
    Codec codec = plan.config().codec();
    int partitions = plan.counts().length;
    SyncProgram steps = new SyncProgram(plan, plan.firstStep(number), plan.stepsIn(number));
    if (codec instanceof Uncompressed || partitions == 1) {
      return steps.round(
          AllReduceWorker.program(steps), AllReduceWorker.superstepsPerStep(partitions));
    }
    return codec instanceof Isgq factors
        ? steps.round(FactorSyncWorker.program(steps, factors), 1)
        : steps.round(
            CompressedSyncWorker.program(steps), CompressedSyncWorker.superstepsPerStep(codec));
  }

  private static StrategyDriver.Result gather(TrainingPlan plan, List<Bundle> reports) {
    StrategyDriver.Result gathered = Replica.gather(plan, reports);
    Map<String, Double> measures = new LinkedHashMap<>(gathered.measures());
    measures.putAll(SyndromeExchange.measures(reports));
    return new StrategyDriver.Result(gathered.weights(), measures);
  }
}
