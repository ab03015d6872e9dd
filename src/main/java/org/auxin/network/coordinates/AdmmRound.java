package org.auxin.network.coordinates;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.math.Blas;
import org.auxin.network.ProgramDriver;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.Replica;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Worker;

/**
 * Some steps of {@link Admm} over the partitions. Each partition owns a {@link UnitSlice}, and a
 * step takes three supersteps:
 *
 * <ol>
 *   <li>all update their rows' variables, and send each owner its part of the {@link BatchSums};
 *   <li>the owners add up the parts, and hand their pieces of the Gram matrices to all;
 *   <li>each solves for its own units, and sends their change to all.
 * </ol>
 *
 * No message holds a whole layer, and no row's variables leave their partition.
 */
record AdmmRound(Admm admm, TrainingPlan plan, DenseLayers layers, long first, int count)
    implements Program<Shard> {
  static final int SUPERSTEPS_PER_STEP = 3;

  /** The squared residuals of the output layer and of all hidden ones, summed over rows. */
  static final String RESIDUALS = "residuals";

  ProgramDriver.Round scheduled() {
    return new ProgramDriver.Round(
        this, Math.addExact(Math.multiplyExact(count, SUPERSTEPS_PER_STEP), 1));
  }

  static StrategyDriver.Result gather(TrainingPlan plan, List<Bundle> reports) {
    double[] residuals = new double[2];
    reports.forEach(report -> Blas.axpy(1, report.part("tally").doubles(RESIDUALS), residuals));
    StrategyDriver.Result result = Replica.gather(plan, reports);
    Map<String, Double> measures = new LinkedHashMap<>(result.measures());
    double rows = Math.max(1, measures.getOrDefault("rows", 0.0));
    measures.put("outputResidual", Math.sqrt(residuals[0] / rows));
    measures.put("hiddenResidual", Math.sqrt(residuals[1] / rows));
    measures.put("exchanges", reports.get(0).number("steps"));
    return new StrategyDriver.Result(result.weights(), measures);
  }

  @Override
  public Worker open(PartitionInfo place, Shard shard, Bundle state) {
    return new AdmmWorker(this, place, shard, state);
  }
}
