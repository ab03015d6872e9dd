package org.auxin.graph;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.auxin.config.Flag;
import org.auxin.error.DivergenceException;
import org.auxin.graph.data.Community;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Trainer;
import org.jspecify.annotations.Nullable;

/**
 * Runs a solver, and keeps the weights whose plain forward pass did best on validation nodes.
 *
 * <p>Under {@code --conv auto} it first trains the kind of network that the labels suggest: {@code
 * gcn} if neighbours are alike, and else {@code sage}. The other kind then gets the remaining
 * rounds, and replaces the first if it validates better.
 */
public final class GraphTrainer implements Trainer<Selected<Gcn>> {
  /** Above this homophily, averaging a node with its neighbours is likely to help. */
  private static final double ALIKE = 0.4;

  private final Runner<Community> runner;
  private final GraphSolver solver;
  private final GraphPlan plan;
  private final double labelMean;
  private final Map<String, Double> facts;

  private @Nullable GcnTraining first;
  private @Nullable GcnTraining second;

  /** The statistics for the second network; empty if there is to be none, or it has failed. */
  private Bundle pending = new Bundle();

  /**
   * Prepares a run.
   *
   * @param labelMean what a regression's output of 0 stands for
   * @param facts figures about the graph, for the summary
   */
  public GraphTrainer(
      Runner<Community> runner,
      GraphSolver solver,
      GraphPlan plan,
      double labelMean,
      Map<String, Double> facts) {
    this.runner = runner;
    this.solver = solver;
    this.plan = plan;
    this.labelMean = labelMean;
    this.facts = facts;
  }

  @Override
  public void start() {
    boolean open = plan.conv().equals(Flag.AUTO);
    int[] widths = plan.widths();
    GraphStatistics found =
        GraphStatistics.of(runner, widths.length - 2, !plan.conv().equals(GraphFlags.GCN), open);
    boolean sage = open ? found.homophily() < ALIKE : plan.conv().equals(GraphFlags.SAGE);
    first = GcnTraining.start(runner, solver, plan, sage, found.statistics(sage, widths[0]));
    if (plan.firstRounds(solver, validates()) < plannedRounds()) {
      pending = found.statistics(!sage, widths[0]).addTo(new Bundle());
    }
  }

  @Override
  public int plannedRounds() {
    return plan.totalRounds(solver, validates());
  }

  @Override
  public boolean stopped() {
    if (second != null) {
      return pending.isEmpty() || second.selection().stopped(plan.patience());
    }
    return first().selection().diverged() || (pending.isEmpty() && firstIsDone());
  }

  @Override
  public Map<String, Double> round(int number) {
    if (second == null && !pending.isEmpty() && firstIsDone()) {
      boolean sage = !first().best().network().sage();
      second = GcnTraining.start(runner, solver, plan, sage, GraphSolver.Statistics.of(pending));
      second.selection().restoreImprovedRound(number - 1);
    }
    if (second == null) {
      return first().round(number, plan.labelDeviation());
    }
    try {
      return second.round(number, plan.labelDeviation());
    } catch (DivergenceException failure) { // The first network is still a good model.
      pending = new Bundle();
      return Map.of("objective", Double.NaN);
    }
  }

  @Override
  public Bundle save() {
    return first()
        .save()
        .put("pending", pending)
        .put("second", second == null ? new Bundle() : second.save());
  }

  @Override
  public void restore(Bundle saved) {
    first = GcnTraining.restore(runner, solver, saved);
    pending = saved.part("pending");
    second = saved.has("second") ? GcnTraining.restore(runner, solver, saved.part("second")) : null;
  }

  @Override
  public Selected<Gcn> finish() {
    return new Selected<>(winner().best().network(), winner().selection().divergence());
  }

  @Override
  public void explain(Progress progress) {
    if (second != null && (pending.isEmpty() || second.selection().diverged())) {
      progress.warn(
          String.format(
              Locale.ROOT,
              "Keeping %s, because %s diverged and so was not judged. %s",
              describe(first()),
              conv(second),
              solver.divergenceRemedy()));
    } else if (second != null) {
      progress.note(
          String.format(
              Locale.ROOT,
              "Rounds 1 to %d trained %s, and the others %s. Keeping %s, which validated better.",
              first().selection().lastRound(),
              describe(first()),
              describe(second),
              conv(winner())));
    } else if (plan.conv().equals(Flag.AUTO)) {
      progress.note(
          "Trained only " + conv(first()) + ", chosen by how alike the labels of neighbours are.");
    }
  }

  @Override
  public Map<String, Double> summary() {
    Map<String, Double> summary = new LinkedHashMap<>(facts);
    summary.putAll(winner().selection().summary("bestRound"));
    summary.putAll(quality(winner()));
    if (second != null) {
      summary.put("secondNetworkRound", first().selection().lastRound() + 1.0);
    }
    return summary;
  }

  @Override
  public Evaluation assess(Selected<Gcn> selected) {
    long held = Math.round(facts.getOrDefault("validationNodes", first().best().scores()[0]));
    return new GraphAssessment(selected.model(), held > 0, labelMean, plan.labelDeviation())
        .of(runner, held > 0 ? held : first().trainingNodes(), plan.seed());
  }

  private boolean validates() {
    return first().best().scores()[0] > 0;
  }

  private boolean firstIsDone() {
    return first().selection().stopped(plan.patience())
        || first().selection().lastRound() >= plan.firstRounds(solver, validates());
  }

  private GcnTraining winner() {
    boolean replaces =
        second != null
            && !second.selection().diverged()
            && second.selection().bestRound() > 0
            && second.best().score() < first().best().score();
    return replaces ? Objects.requireNonNull(second) : first();
  }

  private Map<String, Double> quality(GcnTraining training) {
    return GcnTraining.quality("validation", training.best().scores(), plan.labelDeviation());
  }

  private String describe(GcnTraining training) {
    return quality(training).entrySet().stream()
        .map(m -> String.format(Locale.ROOT, "%s %.4g", m.getKey(), m.getValue()))
        .collect(Collectors.joining(", ", conv(training) + " (", ")"));
  }

  private static String conv(GcnTraining training) {
    return training.best().network().sage() ? GraphFlags.SAGE : GraphFlags.GCN;
  }

  private GcnTraining first() {
    return Objects.requireNonNull(first, "training has not started");
  }
}
