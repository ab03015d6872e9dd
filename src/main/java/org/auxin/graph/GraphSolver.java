package org.auxin.graph;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import org.auxin.config.MethodChoice;
import org.auxin.config.Settings;
import org.auxin.graph.data.Community;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/**
 * A way to train a graph network. Each round changes the weights and then passes over the graph.
 */
public interface GraphSolver {
  // A default method here would make a solver load this list before its own entry exists.
  MethodChoice<GraphSolver> CHOICE =
      new MethodChoice<>(
          "solver",
          "how is a graph network trained?",
          List.of(CommunityAdmm.ENTRY, PaperAdmm.ENTRY, GraphAdam.ENTRY, GramDescent.ENTRY));

  /** The rounds that it takes unless the user says otherwise. */
  int rounds();

  /** Whether it is held to its paper: no {@code sage}, and every edge in both ends' communities. */
  boolean isAsPublished();

  /** The user's options, and for those left open the defaults that go by the labels. */
  Settings fitted(Settings given, long trainingNodes, boolean regresses);

  /** The remedy if a run diverges, as a sentence. */
  String divergenceRemedy();

  /**
   * Begins or resumes a run.
   *
   * @param memory the solver's own state on the driver, which it keeps current; empty at first
   */
  Run open(Runner<Community> runner, Statistics statistics, Bundle memory);

  /**
   * The statistics that one pass over the data gives before training.
   *
   * @param inputSquare the mean squared length of a row of the first layer's inputs
   * @param squares each input's sum of squares
   * @param density the share of the inputs that are stored, and so cost work
   */
  record Statistics(long trainingNodes, double inputSquare, double[] squares, double density)
      implements Serializable {
    Bundle addTo(Bundle state) {
      return state
          .putCount("trainingNodes", trainingNodes)
          .putNumber("inputSquare", inputSquare)
          .put("squares", squares)
          .putNumber("density", density);
    }

    /** Checkpoints of earlier releases hold only the first two. */
    static Statistics of(Bundle state) {
      boolean whole = state.has("squares");
      return new Statistics(
          state.count("trainingNodes"),
          state.number("inputSquare"),
          whole ? state.doubles("squares") : new double[0],
          whole ? state.number("density") : 1);
    }
  }

  /** The steps of one run. */
  interface Run {
    /** Gives the communities their first state, and returns the weights to start from. */
    Gcn start(Gcn random);

    /** The next weights, from the sums of the last pass. */
    Gcn updateWeights(Gcn network, Bundle sums);

    /**
     * Updates what the communities hold. The sums include {@link OutputLoss#scores} for these
     * weights.
     */
    Bundle pass(Gcn network);

    /** The objective, and any residuals. */
    Map<String, Double> measures(Gcn network, Bundle sums);
  }
}
