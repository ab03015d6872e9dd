package org.auxin.network.shared;

import java.util.Arrays;
import org.auxin.layer.PlainLoss;
import org.auxin.network.Batches;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * The step size of dual-free SDCA (Huo, algorithms 6 and 7). An update takes H rows at the weights
 * that it read. Each has the residual {@code kappa = gradient + duals}; its duals move by {@code
 * -eta ridge kappa}, and the weights by {@code -eta x kappa}. The ridge here is the thesis's {@code
 * lambda n}.
 */
final class DualFreeStep {
  private DualFreeStep() {}

  /** L, the greatest curvature of any row's weighted loss as a function of the weights. */
  static double smoothness(TrainingPlan plan, Runner<Shard> runner) {
    Bundle longest =
        Collectives.reduce(
            runner,
            (place, shard, state) ->
                new Bundle().putNumber("square", longestSquare(plan, shard.training())),
            (first, second) -> first.number("square") >= second.number("square") ? first : second);
    return longest.number("square") * (plan.network().loss() == PlainLoss.SOFTMAX ? 0.5 : 1);
  }

  /**
   * Equation 3.18: {@code 1 / (4 H L tau^2 + lambda n + 2 L)} for a delay of tau updates.
   * Partitions in step have delays of up to one less than their number. Several rows at one reading
   * of the weights count as a delay too, or a large H would overshoot.
   */
  static double bound(TrainingPlan plan, double ridge, double smoothness) {
    long rows = rowsPerUpdate(plan);
    int partitions = plan.counts().length;
    int overtaking =
        partitions > 1 && plan.config().namedStrategy() instanceof Async async
            ? async.staleness(partitions)
            : partitions - 1;
    double delay = Math.max(overtaking, rows > 1 ? 1 : 0);
    return 1 / (4 * (double) rows * smoothness * delay * delay + ridge + 2 * smoothness);
  }

  /** H, on the largest partition. */
  static int rowsPerUpdate(TrainingPlan plan) {
    long most = Arrays.stream(plan.counts()).max().orElseThrow();
    return Math.toIntExact((most + plan.stepsPerEpoch() - 1) / plan.stepsPerEpoch());
  }

  private static double longestSquare(TrainingPlan plan, RowBlock block) {
    Batches batches = new Batches(block, plan.scaling());
    int[] place = new int[1];
    double longest = 0;
    for (int row = 0; row < block.count(); row++) {
      place[0] = row;
      longest = Math.max(longest, block.weight(row) * (batches.nonZeros(place).squaredNorm(0) + 1));
    }
    return longest;
  }
}
