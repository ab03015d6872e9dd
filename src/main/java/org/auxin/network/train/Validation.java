package org.auxin.network.train;

import java.util.Map;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Scores;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Judges a round's model on the held-out rows, by the measure that {@code network.select} names.
 */
record Validation(TrainingPlan plan, Members members, Runner<Shard> runner) {
  /** Whether the measure needs more than the sums that a method can work out by itself. */
  static boolean needsRanks(TrainingConfig config) {
    return measure(config).equals("auc");
  }

  private static String measure(TrainingConfig config) {
    return config.settings().get(NetworkOptions.SELECT);
  }

  /**
   * Adds the results to the measures, and returns a score, of which less is better.
   *
   * @param known the scores, if the method has worked them out; otherwise empty
   */
  double[] judge(TrainedNetwork model, Bundle known, Map<String, Double> measures) {
    // A run that was given no validation rows also reports on training rows, here in the same job.
    boolean samples = members.share() > 0;
    boolean ranks = needsRanks(plan.config());
    NetworkEvaluator training = new NetworkEvaluator(model, members, false, plan.rows());
    Members judges = members;
    Bundle scores =
        !known.isEmpty()
            ? known
            : Collectives.sum(
                runner,
                (place, shard, state) ->
                    judges.validation(model, shard).stream()
                        .map(part -> part.model().score(part.rows(), ranks))
                        .reduce(new Bundle(), Collectives::add)
                        .put("sample", samples ? training.score(shard) : new Bundle()));
    boolean regresses = plan.config().isRegression();
    double quality = model.quality(scores);
    double loss = Scores.mean(scores, "loss");
    measures.put(regresses ? "validationRmse" : "validationAccuracy", quality);
    measures.put("validationLoss", loss);
    if (samples) {
      measures.putAll(training.point(scores.part("sample")));
    }
    double error = regresses ? quality : 1 - quality;
    return switch (measure(plan.config())) {
      case "loss" -> new double[] {loss, error};
      case "auc" -> new double[] {1 - noted("validationAuc", Scores.auc(scores), measures), loss};
      case "mae" ->
          new double[] {noted("validationMae", model.absoluteError(scores), measures), loss};
      default -> new double[] {error, loss};
    };
  }

  private static double noted(String name, double value, Map<String, Double> measures) {
    measures.put(name, value);
    return value;
  }
}
