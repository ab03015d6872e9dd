package org.auxin.bench;

import static org.auxin.bench.Bench.metric;
import static org.auxin.bench.Bench.print;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.SharedData;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.graph.GraphSolver;
import org.auxin.graph.SmallGraph;
import org.auxin.graph.data.EdgeShard;
import org.auxin.input.graph.GraphReading;
import org.auxin.input.graph.GraphTables;
import org.auxin.input.graph.Graphs;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.ml.GraphClassifier;

/**
 * Graph networks on two cores. The arguments name the parts: {@code solvers}, {@code coordinates},
 * {@code cut} (beside gpmetis), {@code paper}, {@code race} or {@code race=GRAPH}, and {@code
 * scale} and {@code memory}, which take {@code =NODES} for the smaller graph.
 */
public final class GraphBenchmark {
  private static final List<String> GRAPHS = List.of("cora", "amazon-photo", "amazon-computers");
  private static final int SMALLER_GRAPH = 200_000;

  private GraphBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Bench.runAll(
        arguments,
        new String[] {"solvers", "cut"},
        name -> {
          Optional<String> value =
              Optional.of(name.replaceFirst("[^=]*=?", "")).filter(text -> !text.isEmpty());
          switch (name.replaceFirst("=.*", "")) {
            case "solvers" -> solvers();
            case "coordinates" -> GraphCoordinates.run();
            case "cut" -> cut();
            case "paper" -> paper();
            case "race" ->
                GraphRace.run(value.map(List::of).orElse(List.of("amazon-computers", "wordnet")));
            case "scale" -> GraphScale.time(value.map(Integer::valueOf).orElse(SMALLER_GRAPH));
            case "memory" -> GraphScale.memory(value.map(Integer::valueOf).orElse(SMALLER_GRAPH));
            default -> throw Bench.unknown(name);
          }
        });
  }

  private static void solvers() {
    for (String name : GRAPHS) {
      GraphTables graph = read(name);
      for (String solver : GraphSolver.CHOICE.names()) {
        describe(
            name + ", " + solver,
            new GraphClassifier()
                .setSolver(solver)
                .setPartitions(1)
                .fit(graph.nodes(), graph.edges()),
            graph.nodes());
      }
    }
  }

  private static void cut() throws IOException, InterruptedException {
    for (String name : GRAPHS) {
      EdgeShard edges = SmallGraph.read(SharedData.path("graphs/" + name)).edges();
      StringBuilder text = new StringBuilder(edges.count() + " " + edges.entries() / 2 + "\n");
      for (int node = 0; node < edges.count(); node++) {
        for (int edge = edges.start(node); edge < edges.start(node + 1); edge++) {
          text.append(edges.neighbour(edge) + 1).append(' ');
        }
        text.append('\n');
      }
      Path file = Files.writeString(TestSpark.buildFolder().resolve(name + ".metis"), text);
      GraphTables graph = read(name);
      for (int parts : new int[] {2, 3, 8, 32}) {
        String report = Shell.of("gpmetis", file, parts).ok();
        double theirs =
            Double.parseDouble(
                Pattern.compile("Edgecut: (\\d+)")
                    .matcher(report)
                    .results()
                    .findFirst()
                    .orElseThrow()
                    .group(1));
        GraphClassificationModel model =
            new GraphClassifier()
                .setPartitions(parts)
                .setRounds(0)
                .fit(graph.nodes(), graph.edges());
        double ours = metric(model, "edgeCut");
        print(
            "%s, %d parts: cut %.0f, METIS %.0f, ratio %.2f, balance %.3f",
            name, parts, ours, theirs, ours / theirs, metric(model, "balance"));
      }
    }
  }

  /**
   * The paper's width, communities and penalties, for a risk that is a sum and one that is a mean.
   */
  private static void paper() {
    for (String name : List.of("amazon-photo", "amazon-computers")) {
      GraphTables graph = read(name);
      boolean photo = name.endsWith("photo");
      double published = photo ? 1e-4 : 1e-3;
      for (double penalty : new double[] {published, published * (photo ? 800 : 1000)}) {
        GraphClassifier classifier =
            new GraphClassifier()
                .setSolver("admm-paper")
                .setLayers("1000")
                .setPartitions(3)
                .setOptions("admm-paper.rho=" + penalty, "admm-paper.nu=" + penalty);
        describe(
            name + ", penalties " + penalty,
            classifier.fit(graph.nodes(), graph.edges()),
            graph.nodes());
      }
    }
  }

  static double accuracy(GraphClassificationModel model, Dataset<Row> nodes) {
    return model
        .transform(nodes)
        .where("split = 'test'")
        .selectExpr("avg(int(label = prediction))")
        .first()
        .getDouble(0);
  }

  /** Prints and returns the test accuracy. */
  static double describe(String name, GraphClassificationModel model, Dataset<Row> nodes) {
    double accuracy = accuracy(model, nodes);
    print(
        "%s: %.3f, prepared in %.1f s, trained in %.1f s",
        name, accuracy, metric(model, "prepareSeconds"), metric(model, "trainSeconds"));
    return accuracy;
  }

  static GraphTables read(String name) {
    ReadOptions options = ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED);
    return Graphs.read(
        TestSpark.local(),
        SharedData.path("graphs/" + name).toString(),
        GraphReading.of(options, null));
  }
}
