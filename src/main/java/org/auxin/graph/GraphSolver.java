package org.auxin.graph;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import org.auxin.config.MethodChoice;
import org.auxin.graph.data.Community;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/**
 * A way to train a graph network. Each round changes the weights and then passes over the graph.
 */
public interface GraphSolver {
  MethodChoice<GraphSolver> CHOICE =
      new MethodChoice<>(
          "solver",
          "how is a graph network trained?",
          List.of(CommunityAdmm.ENTRY, PaperAdmm.ENTRY, GraphAdam.ENTRY));

  /** The rounds that it takes unless the user says otherwise. */
  int rounds();

  /** What to do if a run diverges, as a sentence. */
  String divergenceRemedy();

  /**
   * Begins or resumes a run.
   *
   * @param memory the solver's own state on the driver, which it keeps current; empty at first
   */
  Run open(Runner<Community> runner, Statistics statistics, Bundle memory);

  /**
   * What one pass over the data tells before training.
   *
   * @param inputSquare the mean squared length of a row of {@code Ã X}
   */
  record Statistics(long trainingNodes, double inputSquare) implements Serializable {}

  /** The steps of one run. */
  interface Run {
    /** Gives the communities their first state. */
    void start(Gcn network);

    /** The next weights, from the sums of the last pass. */
    Gcn updateWeights(Gcn network, Bundle sums);

    /**
     * Updates what the communities hold. The sums include {@link CrossEntropy#scores} for these
     * weights.
     */
    Bundle pass(Gcn network);

    /** The objective, and any residuals. */
    Map<String, Double> measures(Gcn network, Bundle sums);
  }
}
