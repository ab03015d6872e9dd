package org.auxin.network.strategy;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.network.ParameterSlice;
import org.auxin.network.Periods;
import org.auxin.network.ProgramDriver;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.worker.DeltaAverager;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * Local SGD: every partition takes some steps alone, and then all adopt the mean of their changes,
 * weighted by the rows behind each. Each partition averages one slice of the parameters for all, so
 * a merge takes two supersteps however many partitions there are. Optimizer state stays local.
 *
 * @param period the most steps between two merges; a round always ends with one
 */
public record LocalSgd(int period) implements TrainingStrategy {
  public static final Option<Integer> PERIOD =
      Option.atLeast("local-sgd.steps", 50, 1, "the most steps between merges");

  public static final MethodEntry<TrainingStrategy> ENTRY =
      new MethodEntry<>(
          "local-sgd",
          "partitions step alone and average their weights now and then",
          "",
          List.of(PERIOD),
          settings -> new LocalSgd(settings.get(PERIOD)));

  @Override
  public int localSteps() {
    return period;
  }

  @Override
  public boolean isDataParallel() {
    return true;
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    return new ProgramDriver(
        runner,
        number -> {
          Periods periods = Periods.of(plan, number, period);
          return new ProgramDriver.Round(
              (place, shard, state) -> new Member(plan, periods, place, shard, state),
              2 * periods.count() + 1);
        },
        reports -> Replica.gather(plan, reports));
  }

  /** Between rounds the replica holds the weights of the last merge. */
  private static final class Member implements Worker {
    private final Periods periods;
    private final ParameterSlice whole;
    private final List<ParameterSlice> slices;
    private final Replica replica;
    private final ScheduledOptimizer optimizer;
    private final DeltaAverager changes;

    Member(TrainingPlan plan, Periods periods, PartitionInfo place, Shard shard, Bundle state) {
      this.periods = periods;
      whole = ParameterSlice.whole(plan.network().parameterSpecs());
      slices = ParameterSlice.cut(whole.parameterSpecs(), place.partitions(), false);
      replica = new Replica(plan, plan.network(), place, shard.training(), state.part("replica"));
      optimizer = new ScheduledOptimizer(plan, whole, state.part("descent"));
      changes = new DeltaAverager(plan, place, state.part("codec"));
    }

    @Override
    public void step(SuperstepContext context) {
      int stretch = context.superstep() / 2;
      if (context.superstep() % 2 == 1) {
        average(context, stretch);
        return;
      }
      for (Message mean : context.inbox()) {
        changes.adopt(piece(mean.from), mean.body(), replica.weights);
      }
      if (stretch > 0) {
        replica.average(
            slices.get(context.partition()), periods.start(stretch - 1), periods.start(stretch));
      }
      if (stretch == periods.count()) {
        context.report(replica.report(slices.get(context.partition())));
      } else {
        train(context, stretch);
      }
    }

    private void train(SuperstepContext context, int stretch) {
      float[] merged = replica.weights.clone();
      long rows = 0;
      for (long step = periods.start(stretch); step < periods.start(stretch + 1); step++) {
        rows += replica.stepAlone(step, optimizer, whole, 1);
      }
      for (int owner = 0; owner < slices.size(); owner++) {
        long step = periods.start(stretch);
        context.send(owner, changes.offer(piece(owner), replica.weights, merged, rows, step));
      }
    }

    private void average(SuperstepContext context, int stretch) {
      DeltaAverager.Piece own = piece(context.partition());
      float[] mean = changes.mean(own, context.inbox().stream().map(Message::body).toList());
      int[] everyone = IntStream.range(0, context.partitions()).toArray();
      context.send(everyone, changes.announce(own, mean, periods.start(stretch)));
    }

    private DeltaAverager.Piece piece(int owner) {
      return new DeltaAverager.Piece(slices.get(owner).from(), slices.get(owner).length(), owner);
    }

    @Override
    public Bundle save() {
      return new Bundle()
          .put("replica", replica.save())
          .put("descent", optimizer.save())
          .put("codec", changes.save());
    }
  }
}
