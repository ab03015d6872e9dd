package org.auxin.graph.partition;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.graph.data.EdgeShard;
import org.auxin.math.IntList;
import org.auxin.math.RandomStreams;

/**
 * Size-constrained label propagation: each node takes the label that most of its edges lead to,
 * unless that label's nodes would then weigh too much. With a label for each node it finds
 * clusters; with a label for each community it shortens the cut.
 *
 * <p>Shards propose moves at the same time, each on a copy, and one place accepts those that fit.
 */
record LabelPropagation(int[] labels, int[] nodeWeights, int labelCount, int capacity) {

  /** Every node in a cluster of its own. */
  static LabelPropagation singletons(int[] nodeWeights, int capacity) {
    int count = nodeWeights.length;
    return new LabelPropagation(IntStream.range(0, count).toArray(), nodeWeights, count, capacity);
  }

  int[] loads() {
    int[] loads = new int[labelCount];
    for (int node = 0; node < labels.length; node++) {
      loads[labels[node]] += nodeWeights[node];
    }
    return loads;
  }

  /**
   * Visits a shard's nodes from few edges to many, so that leaves settle before hubs.
   *
   * @param share the part of the nodes that may move, which keeps neighbours from swapping for ever
   * @return each move as a node and its new label
   */
  int[] propose(EdgeShard shard, double share, SplittableRandom random) {
    int[] now = labels.clone();
    int[] loads = loads();
    LabelWeights tally = new LabelWeights(labelCount);
    IntList moves = new IntList();
    for (int row : byDegree(shard, random)) {
      if (random.nextDouble() >= share) {
        continue;
      }
      int node = shard.first() + row;
      tally.addEdges(shard, row, now);
      int best = now[node];
      int ties = 1;
      for (int i = 0; i < tally.size(); i++) {
        int label = tally.label(i);
        if (label == now[node] || loads[label] + nodeWeights[node] > capacity) {
          continue;
        }
        if (tally.sum(label) > tally.sum(best)) {
          best = label;
          ties = 1;
        } else if (tally.sum(label) == tally.sum(best) && random.nextInt(++ties) == 0) {
          best = label;
        }
      }
      tally.clear();
      if (best != now[node]) {
        move(node, best, now, loads);
        moves.add(node);
        moves.add(best);
      }
    }
    return moves.toArray();
  }

  /** Makes the proposed moves that still fit. */
  void accept(List<int[]> proposals) {
    int[] loads = loads();
    for (int[] moves : proposals) {
      for (int at = 0; at < moves.length; at += 2) {
        if (loads[moves[at + 1]] + nodeWeights[moves[at]] <= capacity) {
          move(moves[at], moves[at + 1], labels, loads);
        }
      }
    }
  }

  /** For each of a shard's nodes the label that it would take if there were room, or -1. */
  int[] favourites(EdgeShard shard) {
    int[] favourites = new int[shard.count()];
    LabelWeights tally = new LabelWeights(labelCount);
    for (int row = 0; row < favourites.length; row++) {
      tally.addEdges(shard, row, labels);
      int best = -1;
      for (int i = 0; i < tally.size(); i++) {
        best = best < 0 || tally.sum(tally.label(i)) > tally.sum(best) ? tally.label(i) : best;
      }
      favourites[row] = best;
      tally.clear();
    }
    return favourites;
  }

  /**
   * The clusters, numbered without gaps. Nodes left alone, such as isolated ones or the leaves of a
   * full hub, are grouped with others of the same favourite, or the graph would stop shrinking.
   */
  LabelPropagation clusters(int[] favourites) {
    int[] loads = loads();
    int[] grouped = labels.clone();
    int[] open = new int[labelCount + 1];
    Arrays.fill(open, -1);
    for (int node = 0; node < grouped.length; node++) {
      if (loads[grouped[node]] == nodeWeights[node]) {
        int group = open[favourites[node] + 1];
        if (group >= 0 && loads[group] + nodeWeights[node] <= capacity) {
          move(node, group, grouped, loads);
        } else {
          open[favourites[node] + 1] = grouped[node];
        }
      }
    }
    int[] numbers = new int[labelCount];
    int count = 0;
    for (int label = 0; label < labelCount; label++) {
      numbers[label] = loads[label] > 0 ? count++ : -1;
    }
    Arrays.setAll(grouped, node -> numbers[grouped[node]]);
    return new LabelPropagation(grouped, nodeWeights, count, capacity);
  }

  private void move(int node, int label, int[] now, int[] loads) {
    loads[now[node]] -= nodeWeights[node];
    loads[label] += nodeWeights[node];
    now[node] = label;
  }

  private static int[] byDegree(EdgeShard shard, SplittableRandom random) {
    int[] shuffled = RandomStreams.permutation(shard.count(), random);
    int[] degrees = shard.degrees();
    long[] keys = new long[shuffled.length];
    Arrays.setAll(keys, i -> EdgeShard.pair(degrees[shuffled[i]], i));
    Arrays.sort(keys);
    return Arrays.stream(keys).mapToInt(key -> shuffled[(int) key]).toArray();
  }
}
