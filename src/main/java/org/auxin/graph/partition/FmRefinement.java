package org.auxin.graph.partition;

import java.util.List;
import java.util.PriorityQueue;
import org.auxin.graph.data.EdgeShard;
import org.auxin.math.IntList;

/**
 * Fiduccia-Mattheyses refinement of two sides. A pass moves the node of highest gain again and
 * again, even at a loss, and then goes back to the best state that it saw.
 */
final class FmRefinement {
  private static final int MAX_PASSES = 8;
  private static final int FRUITLESS_MOVES = 150;

  private final EdgeShard graph;
  private final int[] weights;
  private final int[] capacities;
  private final int[] sides;
  private final int[] loads = new int[2];
  private final int[] gains;
  private long cut;

  /** Works on the sides in place. */
  FmRefinement(EdgeShard graph, int[] weights, int[] capacities, int[] sides) {
    this.graph = graph;
    this.weights = weights;
    this.capacities = capacities;
    this.sides = sides;
    gains = new int[sides.length];
    for (int node = 0; node < sides.length; node++) {
      loads[sides[node]] += weights[node];
      for (int edge = graph.start(node); edge < graph.start(node + 1); edge++) {
        int weight = (int) graph.weight(edge);
        gains[node] += sides[graph.neighbour(edge)] == sides[node] ? -weight : weight;
      }
    }
    cut = graph.cut(sides) / 2;
  }

  /** Returns the cost, in which any excess weight counts for more than any cut. */
  long run() {
    for (int pass = 0; pass < MAX_PASSES; pass++) {
      long before = cost();
      pass();
      if (cost() == before) {
        break;
      }
    }
    return cost();
  }

  private long cost() {
    long excess =
        (long) Math.max(0, loads[0] - capacities[0]) + Math.max(0, loads[1] - capacities[1]);
    return (excess << 32) + cut;
  }

  private void pass() {
    List<PriorityQueue<Long>> queues = List.of(new PriorityQueue<>(), new PriorityQueue<>());
    for (int node = 0; node < sides.length; node++) {
      queues.get(sides[node]).add(key(node));
    }
    boolean[] moved = new boolean[sides.length];
    IntList moves = new IntList();
    long best = cost();
    int kept = 0;
    while (moves.size() - kept < FRUITLESS_MOVES) {
      int node = choose(top(queues.get(0), moved), top(queues.get(1), moved));
      if (node < 0) {
        break;
      }
      flip(node);
      moved[node] = true;
      moves.add(node);
      for (int edge = graph.start(node); edge < graph.start(node + 1); edge++) {
        int other = graph.neighbour(edge);
        if (!moved[other]) {
          queues.get(sides[other]).add(key(other));
        }
      }
      if (cost() < best) {
        best = cost();
        kept = moves.size();
      }
    }
    for (int i = moves.size() - 1; i >= kept; i--) {
      flip(moves.get(i));
    }
  }

  /** An overfull side must give; otherwise the higher gain moves. */
  private int choose(int first, int second) {
    if (loads[0] > capacities[0] || loads[1] > capacities[1]) {
      return loads[0] > capacities[0] ? first : second;
    }
    return first < 0 || (second >= 0 && gains[second] > gains[first]) ? second : first;
  }

  /** The best node of a queue, or -1. Entries that a later one replaced are dropped on the way. */
  private int top(PriorityQueue<Long> queue, boolean[] moved) {
    for (Long key = queue.peek(); key != null; key = queue.peek()) {
      int node = key.intValue();
      if (!moved[node] && key == key(node)) {
        return node;
      }
      queue.remove();
    }
    return -1;
  }

  private long key(int node) {
    return EdgeShard.pair(-gains[node], node);
  }

  private void flip(int node) {
    cut -= gains[node];
    gains[node] = -gains[node];
    loads[sides[node]] -= weights[node];
    sides[node] ^= 1;
    loads[sides[node]] += weights[node];
    for (int edge = graph.start(node); edge < graph.start(node + 1); edge++) {
      int other = graph.neighbour(edge);
      gains[other] += (sides[other] == sides[node] ? -2 : 2) * (int) graph.weight(edge);
    }
  }
}
