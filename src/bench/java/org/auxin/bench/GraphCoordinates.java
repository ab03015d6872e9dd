package org.auxin.bench;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.auxin.SharedData;
import org.auxin.config.MethodEntry;
import org.auxin.config.Settings;
import org.auxin.graph.GraphPlan;
import org.auxin.graph.GraphSolver;
import org.auxin.graph.SmallGraph;
import org.auxin.graph.data.Community;
import org.auxin.rounds.History;

/**
 * The graph solvers side by side, to show what ADMM's coordinates and multipliers add. It counts
 * and does not time, so it needs no Spark.
 */
final class GraphCoordinates {
  private GraphCoordinates() {}

  static void run() throws IOException {
    compare("cora", "128", 8, 0.78);
    compare("amazon-photo", "128", 8, 0.94);
    compare("amazon-computers", "128", 8, 0.87);
    compare("amazon-computers", "128", 64, 0.87);
    compare("amazon-computers", "3x64", 8, 0.85);
    compare("wordnet", "128", 8, 0.88);
  }

  private static void compare(String name, String layers, int count, double target)
      throws IOException {
    SmallGraph graph = SmallGraph.read(SharedData.path("graphs/" + name));
    int[] hidden = GraphPlan.hiddenLayers(layers);
    List<Community> communities = graph.communities(graph.partition(count), count, hidden.length);
    long training = Arrays.stream(graph.splits()).filter("train"::equals).count();
    for (String solver : List.of("admm", "gram")) {
      MethodEntry<GraphSolver> entry = GraphSolver.CHOICE.find(solver);
      Settings settings =
          entry.create(Settings.DEFAULTS).fitted(Settings.DEFAULTS, training, false);
      History history =
          graph.train(communities, entry.create(settings), -1, hidden, settings).history();
      History.Round last = history.rounds().get(history.rounds().size() - 1);
      Bench.print(
          "%s, layers %s, %d communities, %s: validation %.3f; %.2f in round %s; a round has %d supersteps and %.1f MB",
          name,
          layers,
          count,
          solver,
          history.summary().get("validationAccuracy"),
          target,
          history.rounds().stream()
              .filter(round -> round.measures().getOrDefault("validationAccuracy", 0.0) >= target)
              .findFirst()
              .map(round -> "" + round.number())
              .orElse("none"),
          last.traffic().supersteps(),
          last.bytesSent() / 1e6);
    }
  }
}
