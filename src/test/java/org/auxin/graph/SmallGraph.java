package org.auxin.graph;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.StringTokenizer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.zip.GZIPInputStream;
import org.auxin.config.Settings;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.graph.partition.Partitioner;
import org.auxin.graph.prepare.Assembly;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.graph.prepare.NodeIds;
import org.auxin.graph.prepare.NodeRows;
import org.auxin.graph.prepare.NodeShards;
import org.auxin.graph.prepare.NodeTargets;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.TrainingLoop;

/** A labelled graph in memory, for tests and benchmarks that need no Spark. */
public record SmallGraph(
    EdgeShard edges, SparseMatrix features, int width, int[] labels, String[] splits) {
  /** Classes that prefer their own kind, with noisy sparse features; a third of the nodes train. */
  public static SmallGraph planted(int nodes, int classes, int width, int degree, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    LongStream.Builder pairs = LongStream.builder();
    SparseMatrix features = new SparseMatrix();
    for (int node = 0; node < nodes; node++) {
      for (int i = 0; i < degree / 2 && node % 37 != 36; i++) {
        int other = random.nextInt(nodes);
        other -= random.nextInt(10) < 8 ? Math.floorMod(other - node, classes) : 0;
        if (other >= 0 && other % 37 != 36) {
          pairs.add(EdgeShard.pair(node, other)).add(EdgeShard.pair(other, node));
        }
      }
      for (int column = 0; column < width; column++) {
        if (random.nextDouble() < (column % classes == node % classes ? 0.3 : 0.08)) {
          features.add(column, 1);
        }
      }
      features.endRow();
    }
    String[] splits = new String[nodes];
    Arrays.setAll(splits, node -> List.of("train", "validation", "test").get(random.nextInt(3)));
    int[] labels = IntStream.range(0, nodes).map(node -> node % classes).toArray();
    return new SmallGraph(
        EdgeShard.of(0, nodes, pairs.build().toArray()), features.build(), width, labels, splits);
  }

  /** Reads a clean graph folder. */
  public static SmallGraph read(Path folder) throws IOException {
    List<String> lines;
    try (InputStream in =
        new GZIPInputStream(Files.newInputStream(folder.resolve("nodes.libsvm.gz")))) {
      lines = new String(in.readAllBytes(), StandardCharsets.UTF_8).lines().toList();
    }
    int[] labels = new int[lines.size()];
    SparseMatrix rows = new SparseMatrix();
    for (int node = 0; node < labels.length; node++) {
      StringTokenizer words = new StringTokenizer(lines.get(node), " :");
      labels[node] = Integer.parseInt(words.nextToken());
      while (words.hasMoreTokens()) {
        rows.add(Integer.parseInt(words.nextToken()) - 1, Float.parseFloat(words.nextToken()));
      }
      rows.endRow();
    }
    LongStream.Builder pairs = LongStream.builder();
    for (String[] cells : table(folder.resolve("edges.csv"))) {
      int from = Integer.parseInt(cells[0]);
      int to = Integer.parseInt(cells[1]);
      pairs.add(EdgeShard.pair(from, to)).add(EdgeShard.pair(to, from));
    }
    String[] splits = new String[labels.length];
    Arrays.fill(splits, "none");
    table(folder.resolve("split.csv"))
        .forEach(cells -> splits[Integer.parseInt(cells[0])] = cells[1]);
    SparseMatrix features = rows.build();
    int width = Arrays.stream(features.columns()).max().orElseThrow() + 1;
    return new SmallGraph(
        EdgeShard.of(0, labels.length, pairs.build().toArray()), features, width, labels, splits);
  }

  /** Writes a graph folder. */
  public Path write(Path folder) throws IOException {
    StringBuilder nodes = new StringBuilder();
    StringBuilder links = new StringBuilder("src,dst\n");
    StringBuilder split = new StringBuilder("id,split\n");
    for (int node = 0; node < size(); node++) {
      nodes.append(labels[node]);
      for (int at = features.starts()[node]; at < features.starts()[node + 1]; at++) {
        nodes
            .append(' ')
            .append(features.columns()[at] + 1)
            .append(':')
            .append(features.values()[at]);
      }
      nodes.append('\n');
      for (int edge = edges.start(node); edge < edges.start(node + 1); edge++) {
        if (edges.neighbour(edge) > node) {
          links.append(node).append(',').append(edges.neighbour(edge)).append('\n');
        }
      }
      split.append(node).append(',').append(splits[node]).append('\n');
    }
    Files.createDirectories(folder);
    Files.writeString(folder.resolve("nodes.libsvm"), nodes);
    Files.writeString(folder.resolve("edges.csv"), links);
    Files.writeString(folder.resolve("split.csv"), split);
    return folder;
  }

  public int size() {
    return labels.length;
  }

  public int[] widths(int... hidden) {
    return GraphPlan.widths(width, hidden, Arrays.stream(labels).max().orElseThrow() + 1);
  }

  public int[] partition(int count) {
    return Partitioner.communities(edges, count, 1);
  }

  /** The graph in shards, with the weights of its edges. */
  public LinkedGraph linked(int shards, int hubDegree) {
    NodeRows.Builder rows = new NodeRows.Builder();
    int[] src = new int[edges.entries()];
    for (int node = 0; node < size(); node++) {
      boolean validates = splits[node].equals("validation");
      String label = validates || splits[node].equals("train") ? "" + labels[node] : null;
      rows.add(NodeIds.keyOfPosition(node, size()), "" + node, label, validates, 0)
          .addRow(features, node);
      Arrays.fill(src, edges.start(node), edges.start(node + 1), node);
    }
    return LinkedGraph.inMemory(
        rows.build(), src, edges.edges().columns(), edges.edges().values(), shards, hubDegree);
  }

  /** Classes of equal weight. */
  public NodeTargets.Task task() {
    float[] weights = new float[Arrays.stream(labels).max().orElseThrow() + 1];
    Arrays.fill(weights, 1);
    return new NodeTargets.Task(
        IntStream.range(0, weights.length).mapToObj(Integer::toString).toList(), weights, 0, 1);
  }

  public GraphPlan plan(String conv, int rounds, int patience, int... hidden) {
    return new GraphPlan(widths(hidden), conv, rounds, patience, 1, 0);
  }

  /** The same graph, with node {@code order[i]} as its node i. */
  public SmallGraph reordered(int[] order) {
    int[] numbers = new int[size()];
    IntStream.range(0, size()).forEach(i -> numbers[order[i]] = i);
    SparseMatrix rows = new SparseMatrix();
    LongStream.Builder pairs = LongStream.builder();
    for (int node : order) {
      rows.addRow(features, node);
      for (int edge = edges.start(node); edge < edges.start(node + 1); edge++) {
        pairs.add(EdgeShard.pair(numbers[node], numbers[edges.neighbour(edge)]));
      }
    }
    return new SmallGraph(
        EdgeShard.of(0, size(), pairs.build().toArray()),
        rows.build(),
        width,
        Arrays.stream(order).map(node -> labels[node]).toArray(),
        Arrays.stream(order).mapToObj(node -> splits[node]).toArray(String[]::new));
  }

  public List<Community> communities(int[] parts, int count) {
    return communities(parts, count, 4);
  }

  public List<Community> communities(int[] parts, int count, int hiddenLayers) {
    return communities(
        linked(count, LinkedGraph.NO_HUBS),
        parts,
        hiddenLayers,
        task(),
        NodeEncoding.identity(width));
  }

  public static List<Community> communities(
      LinkedGraph graph,
      int[] parts,
      int hiddenLayers,
      NodeTargets.Task task,
      NodeEncoding encoding) {
    NodeShards nodes = graph.nodes();
    return new Assembly(
            graph,
            nodes.rows().map((shard, own) -> nodes.ranges().slice(parts, shard)),
            nodes.rows().map((shard, own) -> NodeTargets.of(own, task)),
            hiddenLayers)
        .communities(encoding, true, task.classWeights())
        .collect((community, own) -> own);
  }

  /** Among the options, {@code conv} chooses the network, which is otherwise {@code gcn}. */
  public TrainingLoop.Trained<Gcn> train(
      List<Community> communities, String solver, int rounds, int[] hidden, String... options) {
    Settings settings = Settings.parse(options);
    return train(
        communities, GraphSolver.CHOICE.find(solver).create(settings), rounds, hidden, settings);
  }

  public TrainingLoop.Trained<Gcn> train(
      List<Community> communities,
      GraphSolver solver,
      int rounds,
      int[] hidden,
      Settings settings) {
    Runner<Community> runner = new MemoryRunner<>(communities);
    GraphPlan plan =
        plan(
            settings.asMap().getOrDefault("conv", GraphFlags.GCN),
            rounds,
            settings.get(GraphOptions.PATIENCE),
            hidden);
    TrainingLoop.Trained<Selected<Gcn>> trained =
        TrainingLoop.run(new GraphTrainer(runner, solver, plan, 0, Map.of()), runner);
    return new TrainingLoop.Trained<>(trained.model().model(), trained.history());
  }

  private static List<String[]> table(Path file) throws IOException {
    return Files.readAllLines(file).stream().skip(1).map(line -> line.split(",", -1)).toList();
  }
}
