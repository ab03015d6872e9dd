package org.auxin.graph;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.graph.data.Community;
import org.auxin.math.ScoreHistogram;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.ModelSelection;
import org.auxin.rounds.Runner;

/** The training of one network, and the round of it that did best on the validation nodes. */
final class GcnTraining {
  private final GraphSolver solver;
  private final GraphSolver.Run run;

  /** All that a checkpoint needs besides the solver's memory. */
  private final Bundle state;

  private final Bundle memory;
  private final ModelSelection<Candidate> selection;

  /**
   * A network with its validation results.
   *
   * @param scores the validation nodes' weight, that of the right answers, their summed loss, and
   *     with two classes the AUC
   */
  record Candidate(Gcn network, double[] scores) {
    static Candidate of(Gcn network, Bundle sums, boolean ranks) {
      double[] scores = sums.doubles("scores/validation");
      ScoreHistogram histogram = new ScoreHistogram(sums.doubles("scores/ranks"));
      if (ranks && histogram.hasBothKinds()) {
        scores = Arrays.copyOf(scores, 4);
        scores[3] = histogram.auc();
      }
      return new Candidate(network, scores);
    }

    boolean hasAuc() {
      return scores.length > 3;
    }

    /** Lower is better. Accuracy alone would hardly see how a rare class is ranked. */
    double score() {
      boolean regresses = network.width(network.depth()) == 1;
      return regresses ? scores[2] : -scores[1] - (hasAuc() ? scores[0] * scores[3] : 0);
    }
  }

  private GcnTraining(
      GraphSolver solver,
      GraphSolver.Run run,
      Bundle state,
      Bundle memory,
      ModelSelection<Candidate> selection) {
    this.solver = solver;
    this.run = run;
    this.state = state;
    this.memory = memory;
    this.selection = selection;
  }

  /** Gives the communities their first state, and judges the starting weights. */
  static GcnTraining start(
      Runner<Community> runner,
      GraphSolver solver,
      GraphPlan plan,
      boolean sage,
      GraphSolver.Statistics statistics) {
    Bundle memory = new Bundle();
    GraphSolver.Run run = solver.open(runner, statistics, memory);
    Gcn network = run.start(Gcn.random(plan.widths(), sage, statistics.inputSquare(), plan.seed()));
    Bundle sums = run.pass(network);
    Bundle state =
        statistics.addTo(new Bundle()).put("network", network.toBundle()).put("sums", sums);
    Candidate first = Candidate.of(network, sums, true);
    return new GcnTraining(solver, run, state, memory, new ModelSelection<>(first, first.score()));
  }

  static GcnTraining restore(Runner<Community> runner, GraphSolver solver, Bundle saved) {
    Bundle state = saved.part("state");
    Bundle memory = saved.part("memory");
    Candidate best = new Candidate(Gcn.of(state.part("best")), state.doubles("bestScores"));
    int bestRound = state.integer("bestRound");
    // Checkpoints from before graphs stopped early hold only the best round.
    boolean stops = state.has("lastRound");
    ModelSelection<Candidate> selection =
        new ModelSelection<>(
            best,
            new double[] {best.score()},
            bestRound,
            stops ? state.integer("lastRound") : bestRound,
            stops ? state.text("divergence") : "");
    selection.restoreImprovedRound(stops ? state.integer("improvedRound") : bestRound);
    GraphSolver.Run run = solver.open(runner, GraphSolver.Statistics.of(state), memory);
    return new GcnTraining(solver, run, state, memory, selection);
  }

  Bundle save() {
    state
        .put("best", best().network.toBundle())
        .put("bestScores", best().scores)
        .putCount("bestRound", selection.bestRound())
        .putCount("improvedRound", selection.improvedRound())
        .putCount("lastRound", selection.lastRound())
        .putText("divergence", selection.divergence());
    return new Bundle().put("state", state).put("memory", memory);
  }

  ModelSelection<Candidate> selection() {
    return selection;
  }

  Candidate best() {
    return selection.best();
  }

  long trainingNodes() {
    return state.count("trainingNodes");
  }

  /** Trains a round, and gives its measures; a regression's are in units of the deviation. */
  Map<String, Double> round(int number, double labelDeviation) {
    Gcn network;
    try {
      network = run.updateWeights(Gcn.of(state.part("network")), state.part("sums"));
    } catch (ArithmeticException overflow) {
      selection.diverge(number, "the weights cannot be solved for. " + solver.divergenceRemedy());
      return Map.of("objective", Double.NaN);
    }
    Bundle sums = run.pass(network);
    state.put("network", network.toBundle()).put("sums", sums);
    Map<String, Double> measures = new LinkedHashMap<>(run.measures(network, sums));
    if (!measures.values().stream().allMatch(Double::isFinite)) {
      selection.diverge(number, "the objective is no longer finite. " + solver.divergenceRemedy());
      return measures;
    }
    Candidate candidate = Candidate.of(network, sums, best().hasAuc());
    if (candidate.scores[0] == 0) {
      selection.keep(number, candidate);
    } else {
      selection.offerPreferringLater(number, candidate, candidate.score());
    }
    for (String split : List.of("validation", "train")) {
      double[] scores = split.equals("train") ? sums.doubles("scores/train") : candidate.scores;
      measures.putAll(quality(split, scores, labelDeviation));
      if (scores[0] > 0) {
        measures.put(split + "Loss", scores[2] / scores[0]);
      }
    }
    return measures;
  }

  /** The accuracy and any AUC, or the RMSE, under names that begin with the split's. */
  static Map<String, Double> quality(String split, double[] scores, double labelDeviation) {
    Map<String, Double> quality = new LinkedHashMap<>();
    if (scores[0] > 0 && labelDeviation > 0) {
      quality.put(split + "Rmse", labelDeviation * Math.sqrt(2 * scores[2] / scores[0]));
    } else if (scores[0] > 0) {
      quality.put(split + "Accuracy", scores[1] / scores[0]);
    }
    if (scores.length > 3) {
      quality.put(split + "Auc", scores[3]);
    }
    return quality;
  }
}
