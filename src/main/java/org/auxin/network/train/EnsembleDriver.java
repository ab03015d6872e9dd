package org.auxin.network.train;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.network.SingleProgramStrategy;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * Trains the members of an ensemble side by side. Each has its own weights, optimizer state and
 * rows, but all take their supersteps together, so an ensemble costs no more jobs and no more
 * waiting than one network. A round's weights are those of all members, one after another.
 */
record EnsembleDriver(
    SingleProgramStrategy strategy, Members members, List<TrainingPlan> plans, Runner<Shard> runner)
    implements StrategyDriver {

  /** The driver of a plan that describes one network on all training rows. */
  static EnsembleDriver of(TrainingPlan plan, Members members, Runner<Shard> runner) {
    List<long[]> counts = members.trainingCounts(runner, plan.counts());
    return new EnsembleDriver(
        (SingleProgramStrategy) plan.config().strategy(),
        members,
        IntStream.range(0, members.count())
            .mapToObj(member -> plan.forMember(members.seedOf(member), counts.get(member)))
            .toList(),
        runner);
  }

  /** The rows that some member holds out, of so many training rows. */
  long heldOutRows(long rows) {
    return plans.stream().mapToLong(plan -> rows - plan.rows()).sum();
  }

  @Override
  public Result round(int number) {
    List<SingleProgramStrategy.Round> rounds =
        plans.stream().map(plan -> strategy.round(plan, number)).toList();
    List<Program<Shard>> programs =
        rounds.stream().map(SingleProgramStrategy.Round::program).toList();
    List<Bundle> reports = runner.run(new Together(members, programs), rounds.get(0).supersteps());
    int count = plans.size();
    int parameters = plans.get(0).network().parameters();
    float[] weights = new float[Math.multiplyExact(count, parameters)];
    Map<String, Double> means = new LinkedHashMap<>();
    for (int member = 0; member < count; member++) {
      List<Bundle> own = new ArrayList<>();
      for (int i = member; i < reports.size(); i += count) {
        own.add(reports.get(i));
      }
      Result result = strategy.gather(plans.get(member), own);
      System.arraycopy(result.weights(), 0, weights, member * parameters, parameters);
      result.measures().forEach((name, value) -> means.merge(name, value / count, Double::sum));
    }
    means.computeIfPresent("rows", (name, mean) -> Math.rint(mean));
    return new Result(weights, means);
  }

  private record Together(Members members, List<Program<Shard>> programs)
      implements Program<Shard> {
    @Override
    public Worker open(PartitionInfo place, Shard shard, Bundle state) {
      List<Worker> workers = new ArrayList<>();
      for (int member = 0; member < programs.size(); member++) {
        Shard own =
            new Shard(
                members.training(shard.training(), member),
                shard.validation(),
                shard.fingerprint());
        workers.add(programs.get(member).open(place, own, state.part("member" + member)));
      }
      return new Worker() {
        @Override
        public void step(SuperstepContext context) {
          context.share(workers);
        }

        @Override
        public Bundle save() {
          Bundle saved = new Bundle();
          for (int member = 0; member < workers.size(); member++) {
            saved.put("member" + member, workers.get(member).save());
          }
          return saved;
        }
      };
    }

    @Override
    public boolean talks(int from, int to, int partitions) {
      return programs.get(0).talks(from, to, partitions);
    }

    @Override
    public boolean talksIn(int superstep, int from, int to, int partitions) {
      return programs.get(0).talksIn(superstep, from, to, partitions);
    }
  }
}
