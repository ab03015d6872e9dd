package org.auxin.network.train;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.auxin.config.LearningRate;
import org.auxin.layer.Shape;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.ProgramDriver;
import org.auxin.network.Scaling;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.Vocabulary;
import org.auxin.network.plan.MethodAdvice;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.network.sparse.SparseDriver;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.ModelSelection;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Trainer;
import org.jspecify.annotations.Nullable;

/**
 * The work of every network run around its method's rounds: it learns the scaling, validates, stops
 * early, notices divergence and keeps the best model.
 */
public final class NetworkTrainer implements Trainer<Selected<TrainedNetwork>> {

  /** A guess loses about 1 a label, so a mean loss over this comes only from runaway weights. */
  private static final double RUNAWAY_OBJECTIVE = 1000;

  /** A point of the learning curve needs only rough statistics for batch norm. */
  private static final int OBSERVED_CALIBRATION_ROWS = 512;

  private final Runner<Shard> runner;
  private final TrainingConfig config;

  private final Network network;
  private final FeatureGroups columns;

  private @Nullable WarmStart warmStart;
  private Consumer<TrainedNetwork> onFinish = model -> {};

  private @Nullable Started started;
  private Descent descent = new Descent(new Bundle());

  /** Scores are those of {@link Validation#judge}. */
  private ModelSelection<float[]> selection =
      new ModelSelection<>(new float[0], Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY);

  private record Started(
      FeatureStatistics featureStatistics,
      TrainingPlan plan,
      StrategyDriver training,
      Members members,
      long validationRows) {}

  public NetworkTrainer(Runner<Shard> runner, TrainingConfig config, Network network) {
    this(runner, config, network, FeatureGroups.NONE);
  }

  /**
   * Prepares a run.
   *
   * @param network as it would be for the raw features; an encoding widens its first layer
   * @param columns those whose importance the report is to show
   */
  public NetworkTrainer(
      Runner<Shard> runner, TrainingConfig config, Network network, FeatureGroups columns) {
    this.columns = columns;
    this.runner = runner;
    this.config = config;

    this.network = network;
  }

  /** Goes on from these members, and keeps their scaling. */
  public static NetworkTrainer continuing(
      Runner<Shard> runner, TrainingConfig config, List<TrainedNetwork> starts) {
    return new NetworkTrainer(
            runner,
            config.with(NetworkOptions.MEMBERS.key(), starts.size()),
            starts.get(0).network())
        .from(new WarmStart(false, measured -> starts, 1));
  }

  /** Goes on from an earlier model, if there is one. The configuration must have its members. */
  public NetworkTrainer from(@Nullable WarmStart start) {
    warmStart = start;
    return this;
  }

  /** Shows the finished model to a listener, while the runner still holds the rows. */
  public NetworkTrainer onFinish(Consumer<TrainedNetwork> listener) {
    onFinish = listener;
    return this;
  }

  @Override
  public void start() {
    // Sparse rows come encoded and scaled, so only their labels are measured.
    boolean scales = (warmStart == null || warmStart.measures()) && !config.recipe().isSparse();
    begin(FeatureStatistics.take(runner, config, network, scales));
  }

  @Override
  public int plannedRounds() {
    return started().plan.rounds();
  }

  @Override
  public boolean stopped() {
    return selection.stopped(config.settings().get(NetworkOptions.PATIENCE))
        || started().training.isFinished();
  }

  @Override
  public Map<String, Double> round(int number) {
    StrategyDriver.Result result = started().training.round(number);

    Map<String, Double> measures = new LinkedHashMap<>();
    double objective = Objects.requireNonNull(result.measures().get(StrategyDriver.OBJECTIVE));
    measures.put(StrategyDriver.OBJECTIVE, objective);
    if (hasDiverged(result)) {
      selection.diverge(number, explainDivergence(objective));
    } else if (result.weights().length > 0) {
      offer(number, result, measures);
    }
    measures.putAll(result.measures());
    return measures;
  }

  @Override
  public Selected<TrainedNetwork> finish() {
    TrainedNetwork model =
        QuantileCalibration.of(model(selection.best()), started().members, runner);
    onFinish.accept(model);
    return new Selected<>(model, selection.divergence());
  }

  /** With no validation rows, a sample of the training rows gives the learning curve. */
  @Override
  public Map<String, Double> observe() {
    return started().validationRows > 0 || selection.diverged() || selection.bestRound() == 0
        ? Map.of()
        : inspection(model(selection.best(), OBSERVED_CALIBRATION_ROWS)).observe(runner);
  }

  @Override
  public Evaluation assess(Selected<TrainedNetwork> outcome) {
    return inspection(outcome.model()).assess(runner, columns);
  }

  @Override
  public Map<String, Double> summary() {
    Map<String, Double> summary = new LinkedHashMap<>();
    summary.put("rows", (double) started().plan.rows());
    summary.put("parameters", (double) started().plan.network().parameters());
    summary.put("members", (double) started().members.count());
    summary.put("epochs", (double) started().plan.epochs());
    summary.put("batch", (double) started().plan.batch());
    summary.putAll(selection.summary("savedRound"));
    summary.putAll(started().training.summary());

    return summary;
  }

  @Override
  public Bundle save() {
    return new Bundle()
        .put("survey", started().featureStatistics.toBundle())
        .put("training", started().training.save())
        .put("descent", descent.save())
        .put("kept", selection.best())
        .put("keptScore", selection.bestScore())
        .putCount("keptRound", selection.bestRound())
        .putCount("lastRound", selection.lastRound())
        .putText("divergence", selection.divergence());
  }

  @Override
  public void restore(Bundle saved) {
    begin(FeatureStatistics.of(saved.part("survey")));
    started().training.restore(saved.part("training"));
    descent = new Descent(saved.part("descent"));
    selection =
        new ModelSelection<>(
            saved.floats("kept"),
            saved.doubles("keptScore"),
            saved.integer("keptRound"),
            saved.integer("lastRound"),
            saved.text("divergence"));
  }

  @Override
  public Optional<String> adviceForSlowLinks() {
    return MethodAdvice.onSlowLinks(started().plan);
  }

  @Override
  public Optional<String> adviceOnShards() {
    return MethodAdvice.onShards(started().plan, runner);
  }

  @Override
  public void explain(Progress progress) {
    started().training.explain(progress);
    if (selection.bestRound() == plannedRounds()) {
      descent.warning(started().plan.epochs()).ifPresent(progress::warn);
    }
  }

  private void offer(int number, StrategyDriver.Result result, Map<String, Double> measures) {
    float[] weights = result.weights();
    if (started().validationRows > 0) {
      Validation validation = new Validation(started().plan, started().members, runner);
      selection.offer(number, weights, validation.judge(model(weights), result.scores(), measures));
      descent.add(number, plannedRounds(), Objects.requireNonNull(measures.get("validationLoss")));
    }
    // Even a score that is not a number beats having no model.
    if (started().validationRows == 0 || selection.bestRound() == 0) {
      selection.keep(number, weights);
    }
  }

  private void begin(FeatureStatistics statistics) {
    Scaling scaling = statistics.scaling();
    List<TrainedNetwork> starts =
        warmStart == null ? List.of() : warmStart.members().apply(scaling);
    List<Network> firsts =
        starts.stream().map(start -> start.network().startingFrom(start.weights())).toList();
    if (!starts.isEmpty()) {
      scaling = starts.get(0).scaling();
    } else if (config.recipe().isSparse()) {
      scaling = scaling.with(Vocabulary.identity(network.inputs()));
    }
    long given = statistics.validationRows();
    TrainingPlan whole =
        TrainingPlan.plan(
            NetworkPlanner.sized(config, statistics.counts(), given > 0),
            firsts.isEmpty() ? widened(scaling) : firsts.get(0),
            scaling,
            statistics.counts());
    TrainingPlan plan = warmStart == null ? whole : whole.shortened(warmStart.share());
    Members members = Members.of(plan.config());
    List<long[]> counts = members.trainingCounts(runner, plan.counts());
    List<TrainingPlan> plans =
        IntStream.range(0, members.count())
            .mapToObj(
                m ->
                    plan.forMember(
                        firsts.isEmpty() ? plan.network() : firsts.get(m),
                        members.seedOf(m),
                        counts.get(m)))
            .toList();
    StrategyDriver driver =
        members.isPlain()
            ? driver(plan, runner, given)
            : new EnsembleDriver(
                members, runner, (member, own) -> driver(plans.get(member), own, 0));
    long held = plans.stream().mapToLong(own -> plan.rows() - own.rows()).sum();
    started = new Started(statistics, plan, driver, members, given + held);
  }

  private Network widened(Scaling scaling) {
    return scaling.inputs() == network.inputs()
        ? network
        : Network.of(config, Shape.flat(scaling.inputs()), network.outputs());
  }

  /** The driver of one network, which may score so many validation rows by itself. */
  private static StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner, long scored) {
    boolean averages = plan.config().settings().get(NetworkOptions.AVERAGE) > 0;
    StrategyDriver driver =
        SparseDriver.suits(plan)
            ? SparseDriver.of(
                plan, runner, averages || Validation.needsRanks(plan.config()) ? 0 : scored)
            : plan.config().strategy().driver(plan, runner);
    return averages && !(driver instanceof ProgramDriver)
        ? new AveragedDriver(plan, driver)
        : driver;
  }

  private NetworkEvaluator inspection(TrainedNetwork model) {
    long held = started().validationRows;
    return new NetworkEvaluator(
        model, started().members, held > 0, held > 0 ? held : started().plan.rows());
  }

  private Started started() {
    return Objects.requireNonNull(started, "training has not started");
  }

  private TrainedNetwork model(float[] weights) {
    return model(weights, TrainedNetwork.CALIBRATION_ROWS);
  }

  private TrainedNetwork model(float[] weights, int calibrationRows) {
    Network trained = started().plan.network().startingFrom(new float[0]);
    Scaling scaling = started().plan.scaling();
    return TrainedNetwork.of(
        new TrainedNetwork(trained, scaling, weights)
            .members().stream()
                .map(member -> trained.rule().finished(trained.blocks(), member.weights()))
                .map(
                    own ->
                        new TrainedNetwork(trained, scaling, own)
                            .calibrated(runner, config.seed(), calibrationRows))
                .toList());
  }

  private String explainDivergence(double objective) {
    String symptom =
        objective < runaway()
            ? "the weights are no longer finite"
            : String.format(Locale.ROOT, "the objective is %.3g", objective);
    String remedy =
        LearningRate.adviceToLower(config.given(), config.settings(), config.options())
            .orElse("try gentler settings");
    boolean unscaled = config.settings().get(NetworkOptions.SCALING).equals("none");
    return symptom
        + ". The likely cause is too large a step"
        + (unscaled ? " for unscaled features: leave out network.scaling=none, or " : ": ")
        + remedy
        + ".";
  }

  private double runaway() {
    return RUNAWAY_OBJECTIVE * (network.classes() > 0 ? 1 : network.outputs());
  }

  private boolean hasDiverged(StrategyDriver.Result result) {
    double objective = Objects.requireNonNull(result.measures().get(StrategyDriver.OBJECTIVE));
    return !(objective < runaway()) || !allFinite(result.weights());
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
