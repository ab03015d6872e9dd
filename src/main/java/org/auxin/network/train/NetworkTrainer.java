package org.auxin.network.train;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.auxin.error.UserException;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Trainer;
import org.jspecify.annotations.Nullable;

/**
 * What every network run does around its method's rounds: it learns the scaling, validates, stops
 * early, notices divergence and keeps the best model.
 */
public final class NetworkTrainer implements Trainer<NetworkTrainer.Outcome> {
  /** How the message of a run that diverged begins. */
  public static final String DIVERGED = "Training diverged";

  /** A guess loses about 1 a row, so a mean loss over this comes only from runaway weights. */
  private static final double RUNAWAY_OBJECTIVE = 1000;

  private final Runner<Shard> runner;
  private final TrainingConfig config;

  private final Network network;
  private @Nullable Started started;

  private float[] kept = new float[0];
  private int keptRound;
  private int lastRound;

  /** The kept model's validation error and, to settle ties, its loss. */
  private double[] keptScore = {Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY};

  private String divergence = "";

  /**
   * The result of a run.
   *
   * @param divergence why training stopped, if it diverged; otherwise empty
   */
  public record Outcome(TrainedNetwork model, String divergence) {}

  private record Started(FeatureStatistics survey, TrainingPlan plan, StrategyDriver training) {}

  public NetworkTrainer(Runner<Shard> runner, TrainingConfig config, Network network) {
    this.runner = runner;
    this.config = config;

    this.network = network;
  }

  @Override
  public void start() {
    begin(FeatureStatistics.take(runner, config, network.blocks().input()));
  }

  @Override
  public int plannedRounds() {
    return started().plan.rounds();
  }

  @Override
  public boolean stopped() {
    int patience = config.settings().get(NetworkOptions.PATIENCE);
    return !divergence.isEmpty() || (patience > 0 && lastRound - keptRound >= patience);
  }

  @Override
  public Map<String, Double> round(int number) {
    StrategyDriver.Result result = started().training.round(number);
    lastRound = number;
    Map<String, Double> measures = new LinkedHashMap<>();
    double objective = Objects.requireNonNull(result.measures().get(StrategyDriver.OBJECTIVE));
    measures.put(StrategyDriver.OBJECTIVE, objective);
    if (!(objective < RUNAWAY_OBJECTIVE) || !allFinite(result.weights())) {
      diverge(objective);
    } else if (started().survey.validationRows() == 0 || isBest(result.weights(), measures)) {
      kept = result.weights();
      keptRound = number;
    }
    measures.putAll(result.measures());
    return measures;
  }

  @Override
  public Outcome finish() {
    return new Outcome(model(kept), divergence);
  }

  /** With no validation rows, a sample of the training rows gives the learning curve. */
  @Override
  public Map<String, Double> observe() {
    return started().survey.validationRows() > 0 || !divergence.isEmpty()
        ? Map.of()
        : inspection(model(kept)).observe(runner);
  }

  @Override
  public Evaluation assess(Outcome outcome) {
    return inspection(outcome.model()).assess(runner);
  }

  @Override
  public Map<String, Double> summary() {
    Map<String, Double> summary = new LinkedHashMap<>();
    summary.put("rows", (double) started().plan.rows());
    summary.put("parameters", (double) network.parameters());
    summary.put("epochs", (double) started().plan.epochs());
    summary.put("batch", (double) started().plan.batch());
    summary.put("savedRound", (double) keptRound);
    summary.putAll(started().training.summary());
    if (!divergence.isEmpty()) {
      summary.put("divergedRound", (double) lastRound);
    }
    return summary;
  }

  @Override
  public Bundle save() {
    return new Bundle()
        .put("survey", started().survey.toBundle())
        .put("training", started().training.save())
        .put("kept", kept)
        .put("keptScore", keptScore)
        .putCount("keptRound", keptRound)
        .putCount("lastRound", lastRound)
        .putText("divergence", divergence);
  }

  @Override
  public void restore(Bundle saved) {
    begin(FeatureStatistics.of(saved.part("survey")));
    started().training.restore(saved.part("training"));
    kept = saved.floats("kept");
    keptScore = saved.doubles("keptScore");
    keptRound = saved.integer("keptRound");
    lastRound = saved.integer("lastRound");
    divergence = saved.text("divergence");
  }

  private void begin(FeatureStatistics survey) {
    TrainingPlan plan = TrainingPlan.plan(config, network, survey.scaling(), survey.counts());
    started = new Started(survey, plan, config.strategy().driver(plan, runner));
  }

  private NetworkEvaluator inspection(TrainedNetwork model) {
    long held = started().survey.validationRows();
    return new NetworkEvaluator(
        model, config.seed(), held > 0, held > 0 ? held : started().plan.rows());
  }

  private Started started() {
    return Objects.requireNonNull(started, "training has not started");
  }

  private TrainedNetwork model(float[] weights) {
    return new TrainedNetwork(
            network, started().survey.scaling(), network.rule().finished(network.blocks(), weights))
        .calibrated(runner, config.seed());
  }

  /** Validates, adds the result to the measures, and remembers it if it is the best so far. */
  private boolean isBest(float[] weights, Map<String, Double> measures) {
    TrainedNetwork model = model(weights);
    Bundle scores =
        Collectives.sum(runner, (place, shard, state) -> model.score(shard.validation()));
    double quality = model.quality(scores);
    double loss = scores.number("loss") / scores.count("rows");
    measures.put(config.isRegression() ? "validationRmse" : "validationAccuracy", quality);
    measures.put("validationLoss", loss);
    double[] score = {config.isRegression() ? quality : 1 - quality, loss};
    if (keptRound > 0 && Arrays.compare(score, keptScore) >= 0) {
      return false;
    }
    keptScore = score;
    return true;
  }

  private void diverge(double objective) {
    String symptom =
        objective < RUNAWAY_OBJECTIVE
            ? "the weights are no longer finite"
            : String.format(Locale.ROOT, "the objective is %.3g", objective);
    String remedy =
        config.options().stream()
            .filter(option -> option.key().endsWith(".rate"))
            .map(
                learningRate ->
                    "lower " + learningRate.key() + " from " + config.settings().get(learningRate))
            .findFirst()
            .orElse("try gentler settings");
    boolean unscaled = config.settings().get(NetworkOptions.SCALING).equals("none");
    divergence =
        String.format(
            Locale.ROOT,
            "%s in round %d: %s. The likely cause is too large a step%s: %s.",
            DIVERGED,
            lastRound,
            symptom,
            unscaled ? " for unscaled features" : "",
            unscaled ? "leave out network.scaling=none, or " + remedy : remedy);
    if (keptRound == 0) {
      throw new UserException(divergence + " No round ended well, so there is no model.");
    }
    divergence += " The model is the last good one, from round " + keptRound + ".";
  }

  private static boolean allFinite(float[] values) {
    for (float value : values) {
      if (!Float.isFinite(value)) {
        return false;
      }
    }
    return true;
  }
}
