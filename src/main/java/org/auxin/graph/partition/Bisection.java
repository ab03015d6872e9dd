package org.auxin.graph.partition;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.auxin.graph.data.EdgeShard;
import org.auxin.math.SparseMatrix;

/**
 * Cuts a small weighted graph into parts by halving it again and again, each time on many levels.
 */
final class Bisection {
  private static final int COARSEST = 100;
  private static final int ATTEMPTS = 4;
  private static final int STARTS = 8;
  private static final int SWEEPS = 3;

  /** A cluster holds at most this part of what is being halved. */
  private static final int CLUSTER_SHARE = 32;

  private final int[] parts;
  private final int capacity;
  private final SplittableRandom random;

  private Bisection(int nodes, int capacity, SplittableRandom random) {
    this.parts = new int[nodes];
    this.capacity = capacity;
    this.random = random;
  }

  /** Each node's part; no part weighs more than the capacity, if the nodes' weights allow. */
  static int[] parts(
      EdgeShard graph, int[] weights, int count, int capacity, SplittableRandom random) {
    Bisection bisection = new Bisection(graph.count(), capacity, random);
    bisection.split(graph, weights, IntStream.range(0, graph.count()).toArray(), 0, count);
    return bisection.parts;
  }

  private void split(EdgeShard graph, int[] weights, int[] nodes, int firstPart, int count) {
    if (count == 1 || nodes.length == 0) {
      Arrays.stream(nodes).forEach(node -> parts[node] = firstPart);
      return;
    }
    int[] counts = {count / 2, count - count / 2};
    double mean = (double) Arrays.stream(weights).sum() / count;
    // The room above the mean is shared among the halvings still to come.
    int halvings = Integer.SIZE - Integer.numberOfLeadingZeros(count - 1);
    double allowed = mean + Math.max(0, capacity - mean) / halvings;
    int[] capacities =
        Arrays.stream(counts).map(n -> (int) Math.ceil(n * allowed - 1e-9)).toArray();
    int[] sides =
        best(graph, weights, capacities, ATTEMPTS, () -> halve(graph, weights, capacities));
    for (int side = 0; side < 2; side++) {
      int chosen = side;
      int[] rows = IntStream.range(0, sides.length).filter(row -> sides[row] == chosen).toArray();
      split(
          subgraph(graph, rows),
          Arrays.stream(rows).map(row -> weights[row]).toArray(),
          Arrays.stream(rows).map(row -> nodes[row]).toArray(),
          firstPart + side * counts[0],
          counts[side]);
    }
  }

  /** Sides that are still to be refined on this level. */
  private int[] halve(EdgeShard graph, int[] weights, int[] capacities) {
    if (graph.count() > COARSEST) {
      int total = Arrays.stream(weights).sum();
      int most = (int) Math.min(total / CLUSTER_SHARE, 8L * total / graph.count());
      LabelPropagation labelling = LabelPropagation.singletons(weights, most);
      for (int sweep = 0; sweep < SWEEPS; sweep++) {
        labelling.accept(List.of(labelling.propose(graph, 1, random)));
      }
      LabelPropagation clusters = labelling.clusters(labelling.favourites(graph));
      if (clusters.labelCount() < 0.9 * graph.count()) {
        EdgeShard coarse = Contraction.whole(graph, clusters);
        int[] sides = halve(coarse, clusters.loads(), capacities);
        new FmRefinement(coarse, clusters.loads(), capacities, sides).run();
        return Arrays.stream(clusters.labels()).map(cluster -> sides[cluster]).toArray();
      }
    }
    // With all nodes but one on a side, refinement grows the other side greedily from that node.
    return best(
        graph,
        weights,
        capacities,
        STARTS,
        () -> {
          int[] sides = new int[graph.count()];
          sides[random.nextInt(sides.length)] = 1;
          return sides;
        });
  }

  private static int[] best(
      EdgeShard graph, int[] weights, int[] capacities, int attempts, Supplier<int[]> start) {
    int[] best = new int[0];
    long lowest = Long.MAX_VALUE;
    for (int attempt = 0; attempt < attempts; attempt++) {
      int[] sides = start.get();
      long cost = new FmRefinement(graph, weights, capacities, sides).run();
      if (cost < lowest) {
        lowest = cost;
        best = sides;
      }
    }
    return best;
  }

  private static EdgeShard subgraph(EdgeShard graph, int[] rows) {
    int[] numbers = new int[graph.count()];
    Arrays.fill(numbers, -1);
    for (int i = 0; i < rows.length; i++) {
      numbers[rows[i]] = i;
    }
    SparseMatrix edges = new SparseMatrix();
    for (int row : rows) {
      for (int edge = graph.start(row); edge < graph.start(row + 1); edge++) {
        if (numbers[graph.neighbour(edge)] >= 0) {
          edges.add(numbers[graph.neighbour(edge)], graph.weight(edge));
        }
      }
      edges.endRow();
    }
    return new EdgeShard(0, edges.build());
  }
}
