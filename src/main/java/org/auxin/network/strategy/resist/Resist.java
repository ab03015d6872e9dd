package org.auxin.network.strategy.resist;

import java.util.List;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.error.UserException;
import org.auxin.network.Periods;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.worker.Replica;
import org.auxin.rounds.Program;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.table.parse.Wording;

/**
 * ResIST (Dun et al., algorithm 1). The P residual blocks are dealt at random to the S workers,
 * {@code d = max(minimum depth, P / S)} each. A worker trains the shallow network of its blocks and
 * the shared layers for some steps; then every part is averaged over those who held it, and the
 * blocks are dealt again. The whole network scales each branch by the share of workers that hold
 * it, as dropout scales what it keeps.
 *
 * @param period the most steps between two assignments; a round always ends with a merge
 * @param warmUp epochs of local SGD on the whole, scaled network
 * @param byWorkers scale by {@code 1 / S} even where blocks have several holders
 */
public record Resist(int period, int minDepth, int warmUp, boolean byWorkers)
    implements TrainingStrategy {
  private static final Option<Integer> PERIOD =
      Option.atLeast("resist.steps", 50, 1, "the most steps between deals");
  private static final Option<Integer> DEPTH =
      Option.atLeast("resist.min-depth", 5, 1, "the fewest blocks that a worker holds");
  private static final Option<Integer> WARM_UP =
      Option.atLeast("resist.warm-up", 0, 0, "first epochs in which all hold every block");
  private static final Option<String> SCALE =
      Option.word(
          "resist.scale",
          List.of("held", "workers"),
          "scale branches by the share of blocks held, or by 1 / workers");

  public static final MethodEntry<TrainingStrategy> ENTRY =
      new MethodEntry<>(
          "resist",
          "residual blocks are dealt out at random, and partitions train shallow networks",
          "Dun et al., ResIST: Layer-Wise Decomposition of ResNets for Distributed Training",
          List.of(PERIOD, DEPTH, WARM_UP, SCALE),
          s ->
              new Resist(
                  s.get(PERIOD), s.get(DEPTH), s.get(WARM_UP), s.get(SCALE).equals("workers")));

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return config.architecture().hasResiduals()
        ? Optional.empty()
        : Optional.of(
            "--strategy resist deals out residual blocks, so it needs --layers such as 16xres64");
  }

  @Override
  public boolean suffersFromSkew() {
    return true;
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    if (warmUp >= plan.epochs()) {
      throw UserException.of(
          "resist.warm-up=%d takes all %d epochs. Lower it, or raise --epochs.",
          warmUp, plan.epochs());
    }
    BlockAssignment assignment = new BlockAssignment(this, plan, runner.partitions());
    if (assignment.residuals().length == 0) {
      throw new UserException(
          "--strategy resist deals out the residual blocks that keep their input's shape, and none of those is trained here. Use a deeper network, such as --layers resnet32.");
    }
    return new StrategyDriver() {
      @Override
      public Result round(int number) {
        Periods periods = Periods.of(plan, number, period);
        Program<Shard> program =
            (place, shard, state) -> new ResistWorker(assignment, periods, place, shard, state);
        Result result = Replica.gather(plan, runner.run(program, 2 * periods.count() + 1));
        assignment.scaleBranches(result.weights());
        return result;
      }

      @Override
      public void explain(Progress progress) {
        int blocks = assignment.residuals().length;
        if (assignment.depth() == blocks && assignment.workers() > 1) {
          progress.note(
              "Every worker held all "
                  + Wording.count(blocks, "block")
                  + " that can be dealt, so this was local SGD. Lower resist.min-depth, or use more blocks.");
        }
      }
    };
  }
}
