package org.auxin.bench;

import static org.auxin.bench.Bench.metric;

import java.io.IOException;
import org.auxin.SharedData;
import org.auxin.bench.Scores.Row;
import org.auxin.input.graph.GraphTables;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.ml.GraphClassifier;

/** The time to a test accuracy on Amazon Computers, beside Adam in PyTorch. */
final class GraphBaselines {
  private static final String GRAPH = Scores.SMALL ? "cora" : "amazon-computers";
  private static final double TARGET = Scores.SMALL ? 0.7 : 0.88;
  private static final int MAX_ROUNDS = 20;

  private GraphBaselines() {}

  static void run(Scores scores) throws IOException, InterruptedException {
    GraphTables graph = GraphBenchmark.read(GRAPH);
    int rounds = 2;
    while (rounds <= MAX_ROUNDS
        && GraphBenchmark.describe(rounds + " rounds", fit(graph, rounds), graph.nodes())
            < TARGET) {
      rounds += 2;
    }
    String work =
        GRAPH + " to " + TARGET + ", " + (rounds > MAX_ROUNDS ? "not reached" : rounds + " rounds");
    for (int repeat = 0; repeat < Scores.REPEATS; repeat++) {
      GraphClassificationModel model = fit(graph, rounds);
      double ours = rounds > MAX_ROUNDS ? Scores.NONE : metric(model, "trainSeconds");
      double theirs =
          Bench.baseline(
                  "graph_torch.py", SharedData.path("graphs/" + GRAPH), TARGET, Scores.THREADS)
              .filter(numbers -> numbers[2] >= TARGET)
              .map(numbers -> numbers[1])
              .orElse(Scores.NONE);
      scores.add(Row.timed(work, "PyTorch, Adam", 1), ours, theirs);
      scores.add(
          Row.timed(
              "the same, with Auxin's reading and partitioning", "PyTorch, Adam", Scores.NONE),
          ours + metric(model, "prepareSeconds"),
          theirs);
    }
  }

  private static GraphClassificationModel fit(GraphTables graph, int rounds) {
    return new GraphClassifier().setRounds(rounds).fit(graph.nodes(), graph.edges());
  }
}
