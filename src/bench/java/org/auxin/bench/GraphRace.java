package org.auxin.bench;

import com.google.gson.JsonArray;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.auxin.SharedData;
import org.auxin.input.graph.GraphTables;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.ml.GraphClassifier;
import org.auxin.model.format.Json;

/** The time to 88% on the test nodes, beside PyTorch Geometric and a network written in PyTorch. */
final class GraphRace {
  private static final double TARGET = 0.88;
  private static final int MAX_ROUNDS = 20;
  private static final int REPEATS = 3;

  private GraphRace() {}

  static void run(List<String> graphs) throws IOException, InterruptedException {
    List<String> rows = new ArrayList<>();
    for (String name : graphs) {
      rows.add(row(name));
    }
    Bench.print(
        "| To 88%% | Auxin | Its reading and partitioning | PyTorch Geometric | Ratio | Plain"
            + " PyTorch | Ratio |");
    Bench.print("|---|---|---|---|---|---|---|");
    rows.forEach(System.out::println);
  }

  /** A run of some rounds is the start of the default run, so this finds where that gets there. */
  private static String row(String name) throws IOException, InterruptedException {
    GraphTables graph = GraphBenchmark.read(name);
    JsonArray curve =
        Json.object(fit(graph, MAX_ROUNDS / 2).metricsJson()).getAsJsonArray("rounds");
    int rounds = 1;
    while (rounds < curve.size()
        && curve.get(rounds - 1).getAsJsonObject().get("validationAccuracy").getAsDouble()
            < TARGET - 0.01) {
      rounds++;
    }
    while (rounds <= MAX_ROUNDS
        && GraphBenchmark.accuracy(fit(graph, rounds), graph.nodes()) < TARGET) {
      rounds++;
    }
    if (rounds > MAX_ROUNDS) {
      return "| " + name + " | not reached | | | | | |";
    }
    int needed = rounds;
    List<GraphClassificationModel> runs =
        Stream.generate(() -> fit(graph, needed)).limit(REPEATS).toList();
    double ours = Bench.median(runs.stream().mapToDouble(run -> Bench.metric(run, "trainSeconds")));
    double preparing =
        Bench.median(runs.stream().mapToDouble(run -> Bench.metric(run, "prepareSeconds")));
    // The hand-written network has dense features, which WordNet's are too wide for.
    String plain = name.equals("wordnet") ? "|" : baseline("graph_torch.py", name, ours);
    return String.format(
        Locale.ROOT,
        "| %s | %.2f s, %d rounds | %.1f s | %s | %s |",
        name,
        ours,
        rounds,
        preparing,
        baseline("graph_pyg.py", name, ours),
        plain);
  }

  /** The two cells of a baseline's time and ratio. */
  private static String baseline(String script, String name, double ours)
      throws IOException, InterruptedException {
    return Bench.baseline(script, SharedData.path("graphs/" + name), TARGET, Scores.THREADS)
        .filter(found -> found[2] >= TARGET)
        .map(
            found ->
                String.format(
                    Locale.ROOT, "%.2f s, %.0f epochs | %.1f", found[1], found[0], found[1] / ours))
        .orElse("not reached |");
  }

  private static GraphClassificationModel fit(GraphTables graph, int rounds) {
    return new GraphClassifier().setRounds(rounds).fit(graph.nodes(), graph.edges());
  }
}
