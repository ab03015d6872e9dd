package org.auxin.network.train;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.auxin.network.ProgramDriver;
import org.auxin.network.StrategyDriver;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * Wraps any drivers as the members of an ensemble. Each has its own weights, optimizer state and
 * rows. Those of a {@link ProgramDriver} take their supersteps together, so they cost no more jobs
 * and no more waiting than one network; others take turns. A round's weights are those of all
 * members, one after another.
 */
final class EnsembleDriver extends DriverGroup {
  private final Members members;
  private final Runner<Shard> runner;

  /** Opens each member's driver on a runner that shows it only its own rows and state. */
  EnsembleDriver(
      Members members,
      Runner<Shard> runner,
      BiFunction<Integer, Runner<Shard>, StrategyDriver> opener) {
    super(
        IntStream.range(0, members.count())
            .mapToObj(member -> opener.apply(member, new MemberRunner(members, member, runner)))
            .toList());
    this.members = members;
    this.runner = runner;
  }

  @Override
  public Result round(int number) {
    List<Result> results =
        drivers.get(0) instanceof ProgramDriver
            ? together(number)
            : drivers.stream().map(driver -> driver.round(number)).toList();
    // There is a model only when every member has one to offer.
    int size = results.stream().mapToInt(result -> result.weights().length).min().orElseThrow();
    float[] weights = new float[Math.multiplyExact(results.size(), size)];
    for (int member = 0; member < results.size(); member++) {
      System.arraycopy(results.get(member).weights(), 0, weights, member * size, size);
    }
    return new Result(weights, mean(results.stream().map(Result::measures).toList()));
  }

  private List<Result> together(int number) {
    List<ProgramDriver> all = drivers.stream().map(ProgramDriver.class::cast).toList();
    List<ProgramDriver.Round> rounds =
        all.stream().map(driver -> driver.rounds().apply(number)).toList();
    List<Program<Shard>> programs = rounds.stream().map(ProgramDriver.Round::program).toList();
    List<Bundle> reports =
        runner.run(new Together(members, 0, programs), rounds.get(0).supersteps());
    List<Result> results = new ArrayList<>();
    for (ProgramDriver driver : all) {
      List<Bundle> own =
          IntStream.iterate(results.size(), i -> i < reports.size(), i -> i + all.size())
              .mapToObj(reports::get)
              .toList();
      results.add(driver.gather().apply(own));
    }
    return results;
  }

  private record MemberRunner(Members members, int member, Runner<Shard> all)
      implements Runner<Shard> {
    @Override
    public int partitions() {
      return all.partitions();
    }

    @Override
    public List<Bundle> run(Program<Shard> program, int supersteps) {
      return all.run(new Together(members, member, List.of(program)), supersteps);
    }

    @Override
    public long bytesSent() {
      return all.bytesSent();
    }
  }

  /** The programs of the members from {@code first} on. Each has a part of the state. */
  private record Together(Members members, int first, List<Program<Shard>> programs)
      implements Program<Shard> {
    @Override
    public Worker open(PartitionInfo place, Shard shard, Bundle state) {
      List<Worker> workers = new ArrayList<>();
      for (Program<Shard> program : programs) {
        int member = first + workers.size();
        workers.add(
            program.open(place, members.shard(shard, member), state.part("member" + member)));
      }
      return new Worker() {
        @Override
        public void step(SuperstepContext context) {
          context.share(workers);
        }

        @Override
        public boolean isDone() {
          return workers.get(0).isDone();
        }

        @Override
        public Bundle save() {
          for (int i = 0; i < workers.size(); i++) {
            state.put("member" + (first + i), workers.get(i).save());
          }
          return state;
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
