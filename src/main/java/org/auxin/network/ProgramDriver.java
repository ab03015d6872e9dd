package org.auxin.network;

import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * The driver of a strategy whose round is one program, in which what is sent to whom does not
 * depend on the data. The members of an ensemble can therefore share its supersteps. Its workers
 * keep the moving average of the weights themselves, step by step.
 *
 * @param rounds gives the work of a round, which is numbered from 1
 * @param gather makes the model and the measures of the round's reports
 */
public record ProgramDriver(
    Runner<Shard> runner, IntFunction<Round> rounds, Function<List<Bundle>, Result> gather)
    implements StrategyDriver {
  /** A round's work. Each partition makes one report, in the last superstep. */
  public record Round(Program<Shard> program, int supersteps) {}

  @Override
  public Result round(int number) {
    Round round = rounds.apply(number);
    return gather.apply(runner.run(round.program, round.supersteps));
  }
}
