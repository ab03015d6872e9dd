package org.auxin.network.secondorder;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.auxin.math.DoubleVectors;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;

/** The rounds of a second-order run. The driver holds the weights. */
final class SecondOrderDriver implements StrategyDriver {
  private static final String PRODUCTS = "products";
  private static final String ROUNDS = "communicationRounds";

  private final SecondOrder optimizer;
  private final TrainingPlan plan;
  private final BatchObjective objective;
  private DriverOptimizer search;
  private DriverOptimizer.Move last;

  SecondOrderDriver(SecondOrder optimizer, TrainingPlan plan, BatchObjective objective) {
    this.optimizer = optimizer;
    this.plan = plan;
    this.objective = objective;
    search = optimizer.open(plan, new Bundle());
    last =
        new DriverOptimizer.Move(
            DoubleVectors.widened(plan.network().initialWeights(plan.seed())), 0, false);
  }

  @Override
  public Result round(int number) {
    long productsBefore = objective.products;
    long roundsBefore = objective.rounds;
    double sum = 0;
    for (long step = plan.firstStep(number); step < plan.firstStep(number + 1); step++) {
      if (!(last.exhausted() && objective.isFixed())) {
        objective.moveTo(step);
        last = search.step(objective, last.weights(), plan.progress(step));
      }
      sum += last.value();
    }

    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put(OBJECTIVE, sum / plan.stepsIn(number));
    measures.put(PRODUCTS, (double) (objective.products - productsBefore));
    measures.put(ROUNDS, (double) (objective.rounds - roundsBefore));
    measures.putAll(search.measures());
    return new Result(DoubleVectors.rounded(last.weights()), measures);
  }

  @Override
  public Map<String, Double> summary() {
    return new TreeMap<>(
        Map.of(PRODUCTS, (double) objective.products, ROUNDS, (double) objective.rounds));
  }

  @Override
  public Bundle save() {
    return new Bundle()
        .put("weights", last.weights())
        .putNumber("value", last.value())
        .putCount("exhausted", last.exhausted() ? 1 : 0)
        .put("search", search.save())
        .putCount(PRODUCTS, objective.products)
        .putCount(ROUNDS, objective.rounds);
  }

  @Override
  public void restore(Bundle saved) {
    last =
        new DriverOptimizer.Move(
            saved.doubles("weights"), saved.number("value"), saved.count("exhausted") == 1);
    search = optimizer.open(plan, saved.part("search"));
    objective.products = saved.count(PRODUCTS);
    objective.rounds = saved.count(ROUNDS);
  }
}
