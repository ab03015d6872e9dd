package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.graph.SmallGraph;
import org.auxin.graph.prepare.EncodingChoice;
import org.auxin.model.Graph;
import org.auxin.model.GraphPredictor;
import org.auxin.model.TableRow;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Graphs as people save them, from the files to the predictor. */
class GraphTablesTest {
  private static final int NODES = 300;
  private static final SmallGraph GRAPH = SmallGraph.planted(NODES, 3, 0, 12, 1);

  private static final List<String> WORDS =
      List.of("likes", "long", "walks", "and", "good", "food");

  @TempDir Path folder;

  /** Rows in reverse order, so that no id is a position. */
  private Path write(String header, IntFunction<String> row, String edges) throws IOException {
    Path graph = Files.createDirectories(folder.resolve("graph"));
    Files.write(
        graph.resolve("nodes.csv"),
        Stream.concat(
                Stream.of(header), IntStream.range(0, NODES).map(i -> NODES - 1 - i).mapToObj(row))
            .toList());
    Files.writeString(graph.resolve("edges.csv"), edges);
    return graph;
  }

  private static int[] sources() {
    int[] degrees = GRAPH.edges().degrees();
    return IntStream.range(0, NODES)
        .flatMap(i -> IntStream.generate(() -> i).limit(degrees[i]))
        .toArray();
  }

  private static String edges(String header, String end) {
    int[] src = sources();
    return IntStream.range(0, src.length)
        .mapToObj(i -> src[i] + "," + GRAPH.edges().neighbour(i) + end)
        .collect(Collectors.joining("\n", header + "\n", "\n"));
  }

  private GraphPredictor train(Path graph, Object... more) throws IOException {
    List<Object> arguments =
        new ArrayList<>(
            List.of("train", "graph", "--input", graph, "--model", folder.resolve("model")));
    arguments.addAll(List.of("--partitions", 1, "--layers", 16, "--rounds", 8));
    arguments.addAll(List.of(more));
    CommandRun.ok(arguments.toArray());
    return GraphPredictor.load(folder.resolve("model"));
  }

  private static double accuracy(String[] classes) {
    return IntStream.range(0, NODES).filter(i -> classes[i].equals("" + i % 3)).count()
        / (double) NODES;
  }

  @Test
  void idsUnitsGapsWordsWeightsAndAMarkerForNoLabelAreAllUnderstood() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    List<TableRow> rows = new ArrayList<>();
    List<String> lines = new ArrayList<>();
    for (int i = 0; i < NODES; i++) {
      String year = i % 17 == 0 ? "" : "" + (2010 + (i % 3 == 0 ? 2 : 0) + random.nextGaussian());
      double share = 1e-3 * ((i % 3 == 1 ? 2 : 0) + random.nextGaussian());
      double income = 50_000 + 9000 * random.nextGaussian();
      String town = "town" + random.nextInt(3);
      String about =
          random.ints(6, 0, WORDS.size()).mapToObj(WORDS::get).collect(Collectors.joining(" "));
      rows.add(
          new TableRow()
              .set("year", year)
              .set("share", share)
              .set("income", income)
              .set("town", town)
              .set("about", about));
      lines.add(
          i
              + ","
              + year
              + ","
              + share
              + ","
              + income
              + ","
              + town
              + ","
              + about
              + ","
              + (i % 2 == 0 ? i % 3 : -1));
    }
    // Three times as many edges again, which say nothing and weigh next to nothing.
    int[] src = IntStream.concat(Arrays.stream(sources()), random.ints(9000, 0, NODES)).toArray();
    int strong = GRAPH.edges().entries();
    int[] dst =
        IntStream.range(0, src.length)
            .map(i -> i < strong ? GRAPH.edges().neighbour(i) : random.nextInt(NODES))
            .toArray();
    float[] weights = new float[src.length];
    StringBuilder edges = new StringBuilder("src,dst,weight\n");
    for (int i = 0; i < src.length; i++) {
      weights[i] = i < strong ? 500 : 0.5f;
      edges.append(src[i]).append(',').append(dst[i]).append(',').append(weights[i]).append('\n');
    }
    Path graph = write("node_id,year,share,income,town,about,label", lines::get, edges.toString());
    GraphPredictor model = train(graph, "--unlabelled", -1);
    assertThat(model.features()).as("hashed words").isGreaterThan(EncodingChoice.MAX_INPUTS);
    assertThat(model.labels()).containsExactly("0", "1", "2");
    assertThat(model.columns()).containsExactly("year", "share", "income", "town", "about");
    Graph weighted = Graph.ofRows(rows).withEdges(src, dst, weights);
    assertThat(accuracy(model.classify(weighted))).isGreaterThan(0.93);
    assertThat(accuracy(model.classify(weighted.withEdges(src, dst)))).isLessThan(0.8);

    Path output = folder.resolve("hidden.csv");
    CommandRun.ok(
        "encode", "--model", folder.resolve("model"), "--input", graph, "--output", output);
    List<String> written = Files.readAllLines(output);
    assertThat(written.get(0)).startsWith("id,h0,h1,").endsWith(",h15");
    float[][] hidden = model.embed(weighted);
    for (int node = 0; node < NODES; node++) {
      String[] cells = written.get(1 + node).split(",", -1);
      for (int unit = 0; unit < 16; unit++) {
        assertThat(Float.parseFloat(cells[1 + unit])).isCloseTo(hidden[node][unit], within(1e-3f));
      }
    }
  }

  @Test
  void aGraphWithoutFeaturesLearnsFromItsStructure() throws IOException {
    // Odd nodes are named by the edges alone.
    Path graph = write("id,label", i -> i % 2 == 0 ? i + "," + i % 3 : "", edges("src,dst", ""));
    GraphPredictor model = train(graph);
    List<String> ids = IntStream.range(0, NODES).mapToObj(Integer::toString).toList();
    assertThat(
            accuracy(
                model.classify(
                    Graph.ofIds(ids).withEdges(sources(), GRAPH.edges().edges().columns()))))
        .isGreaterThan(0.9);
  }

  @ParameterizedTest
  @ValueSource(strings = {"admm", "gram"})
  void aRegressionPredictsInTheLabelsUnits(String solver) throws IOException {
    IntFunction<String> row =
        i -> i + "," + Math.sin(i) + "," + (i % 4 == 0 ? "" : 9000 + 500 * Math.sin(i));
    Path graph = write("id,x,price", row, edges("src,dst", ""));
    GraphPredictor model =
        train(graph, "--task", "regress", "--label", "price", "--conv", "sage", "--solver", solver);
    List<TableRow> rows =
        IntStream.range(0, NODES).mapToObj(i -> new TableRow().set("x", Math.sin(i))).toList();
    double[] prices =
        model.regress(Graph.ofRows(rows).withEdges(sources(), GRAPH.edges().edges().columns()));
    double squares =
        IntStream.range(0, NODES)
            .mapToDouble(i -> Math.pow(prices[i] - 9000 - 500 * Math.sin(i), 2))
            .sum();
    assertThat(Math.sqrt(squares / NODES)).isLessThan(70);
    JsonObject judged =
        CommandRun.ok("evaluate", "--model", folder.resolve("model"), "--input", graph, "--json")
            .json();
    assertThat(judged.get("rows").getAsInt()).isEqualTo(225);
    assertThat(judged.get("r2").getAsDouble()).isGreaterThan(0.95);
  }
}
