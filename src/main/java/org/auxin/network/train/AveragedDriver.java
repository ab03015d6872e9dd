package org.auxin.network.train;

import java.util.List;
import org.auxin.network.ParameterSlice;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.WeightAverage;
import org.auxin.rounds.Bundle;

/**
 * Wraps any driver, and gives the moving average of its models. A round counts as its steps would.
 */
final class AveragedDriver extends DriverGroup {
  private final TrainingPlan plan;
  private WeightAverage average;

  AveragedDriver(TrainingPlan plan, StrategyDriver inner) {
    super(List.of(inner));
    this.plan = plan;
    average = new WeightAverage(plan, new Bundle());
  }

  @Override
  public Result round(int number) {
    Result result = drivers.get(0).round(number);
    if (result.weights().length == 0) {
      return result;
    }
    ParameterSlice whole = ParameterSlice.whole(plan.network().parameterSpecs());
    average.update(result.weights(), whole, plan.firstStep(number), plan.firstStep(number + 1));
    return new Result(
        average.report(new Bundle(), result.weights(), whole).floats("weights").clone(),
        result.measures());
  }

  @Override
  public Bundle save() {
    return average.save(super.save());
  }

  @Override
  public void restore(Bundle saved) {
    super.restore(saved);
    average = new WeightAverage(plan, saved);
  }
}
