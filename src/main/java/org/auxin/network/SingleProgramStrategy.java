package org.auxin.network;

import java.util.List;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * A strategy whose round is one program, in which what is sent to whom does not depend on the data.
 * The members of an ensemble can therefore share its supersteps.
 */
public interface SingleProgramStrategy extends TrainingStrategy {
  /** A round's work. Each partition makes one report, in the last superstep. */
  record Round(Program<Shard> program, int supersteps) {}

  /** The work of a round, which is numbered from 1. */
  Round round(TrainingPlan plan, int number);

  /** The model and the measures in the reports of a round. */
  StrategyDriver.Result gather(TrainingPlan plan, List<Bundle> reports);

  @Override
  default boolean honoursRowWeights() {
    return true;
  }

  @Override
  default StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    return number -> {
      Round round = round(plan, number);
      return gather(plan, runner.run(round.program, round.supersteps));
    };
  }

  @Override
  default boolean isDataParallel() {
    return true;
  }

  @Override
  default boolean takesSparseRows() {
    return true;
  }
}
