package org.auxin.network.newton;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.auxin.network.Job;
import org.auxin.network.Training;
import org.auxin.rounds.Bundle;

/** The rounds of a second-order run. The driver holds the weights. */
final class Steps implements Training {
  private static final String PRODUCTS = "products";
  private static final String ROUNDS = "communicationRounds";

  private final SecondOrder optimizer;
  private final Job job;
  private final BatchObjective objective;
  private Search search;
  private Search.Move last;
  private long products;
  private long rounds;

  Steps(SecondOrder optimizer, Job job, BatchObjective objective) {
    this.optimizer = optimizer;
    this.job = job;
    this.objective = objective;
    search = optimizer.open(job, new Bundle());
    last = new Search.Move(Vectors.widened(job.network().initialWeights(job.seed())), 0, false);
  }

  @Override
  public Result round(int number) {
    long productsBefore = objective.products();
    long roundsBefore = objective.rounds();
    double sum = 0;
    for (long step = job.firstStep(number); step < job.firstStep(number + 1); step++) {
      if (!(last.exhausted() && objective.isFixed())) {
        objective.moveTo(step);
        last = search.step(objective, last.weights(), job.progress(step));
      }
      sum += last.value();
    }
    products += objective.products() - productsBefore;
    rounds += objective.rounds() - roundsBefore;
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put(OBJECTIVE, sum / job.stepsIn(number));
    measures.put(PRODUCTS, (double) (objective.products() - productsBefore));
    measures.put(ROUNDS, (double) (objective.rounds() - roundsBefore));
    measures.putAll(search.measures());
    return new Result(Vectors.rounded(last.weights()), measures);
  }

  @Override
  public Map<String, Double> summary() {
    return new TreeMap<>(Map.of(PRODUCTS, (double) products, ROUNDS, (double) rounds));
  }

  @Override
  public Bundle save() {
    return new Bundle()
        .put("weights", last.weights())
        .putNumber("value", last.value())
        .putCount("exhausted", last.exhausted() ? 1 : 0)
        .put("search", search.save())
        .putCount(PRODUCTS, products)
        .putCount(ROUNDS, rounds);
  }

  @Override
  public void restore(Bundle saved) {
    last =
        new Search.Move(
            saved.doubles("weights"), saved.number("value"), saved.count("exhausted") == 1);
    search = optimizer.open(job, saved.part("search"));
    products = saved.count(PRODUCTS);
    rounds = saved.count(ROUNDS);
  }
}
