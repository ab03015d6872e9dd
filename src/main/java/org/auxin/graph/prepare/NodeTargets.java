package org.auxin.graph.prepare;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.NodeRanges;
import org.auxin.graph.data.Parts;
import org.auxin.math.IntList;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.HoldOut;

/**
 * The targets of a shard's nodes.
 *
 * @param trains the nodes that train; other nodes with a label validate
 */
public record NodeTargets(Community.Targets targets, BitSet trains) implements Serializable {
  /**
   * The mapping from labels to targets.
   *
   * @param classes empty for a regression, whose labels are standardised by the mean and deviation
   */
  public record Task(List<String> classes, float[] classWeights, double mean, double deviation)
      implements Serializable {
    /** For prediction, where no node has a label. */
    public static final Task NONE = new Task(List.of(), new float[0], 0, 1);

    int strata() {
      return Math.max(1, classes.size());
    }
  }

  /** Reads a shard's labels. A label that is none of the classes counts as none. */
  public static NodeTargets of(NodeRows rows, Task task) {
    Map<String, Integer> numbers = new HashMap<>();
    task.classes.forEach(name -> numbers.put(name, numbers.size()));
    int[] labels = new int[rows.size()];
    float[] values = new float[numbers.isEmpty() ? rows.size() : 0];
    BitSet trains = new BitSet();
    for (int row = 0; row < labels.length; row++) {
      String label = rows.labels()[row];
      if (label == null) {
        labels[row] = -1;
      } else if (numbers.isEmpty()) {
        values[row] = (float) ((Double.parseDouble(label) - task.mean) / task.deviation);
      } else {
        labels[row] = numbers.getOrDefault(label, -1);
      }
      trains.set(row, labels[row] >= 0 && !rows.validates().get(row));
    }
    return new NodeTargets(new Community.Targets(labels, values, task.classWeights), trains);
  }

  /**
   * Moves a share of each class's training nodes, rounded down, to validation. They are evenly
   * spaced in the order of the nodes' keys, from a seeded start, so the shards make no difference.
   */
  public static Parts<NodeTargets> holdOut(
      Parts<NodeTargets> all, Task task, double share, long seed) {
    int strata = task.strata();
    List<int[]> counts = all.collect((shard, own) -> own.trainingCounts(strata));
    int[] totals = new int[strata];
    int[][] before = new int[counts.size()][];
    for (int shard = 0; shard < before.length; shard++) {
      before[shard] = totals.clone();
      int[] own = counts.get(shard);
      Arrays.setAll(totals, label -> totals[label] + own[label]);
    }
    long start = RandomStreams.of(seed, "validation nodes").nextInt(Integer.MAX_VALUE);
    return all.map(
        (shard, own) -> {
          int[] seen = before[shard].clone();
          BitSet trains = new BitSet();
          for (int row : own.trains.stream().toArray()) {
            int label = own.targets.labels()[row];
            double rank = (double) ((start + seen[label]++) % totals[label]);
            trains.set(row, (long) ((rank + 1) * share) == (long) (rank * share));
          }
          return new NodeTargets(own.targets, trains);
        });
  }

  /**
   * The hold-out of releases that shuffled all labels on the driver. A run that one of them began
   * can only go on with the same validation nodes.
   */
  public static Parts<NodeTargets> holdOutOnDriver(
      Parts<NodeTargets> all, NodeRanges ranges, Task task, double share, long seed) {
    int[] labels = IntList.joined(all.collect((shard, own) -> own.targets.labels()));
    int[] order = IntStream.range(0, labels.length).filter(node -> labels[node] >= 0).toArray();
    RandomStreams.shuffle(order, RandomStreams.of(seed, "validation nodes"));
    BitSet held = HoldOut.stratified(share, order, labels, task.strata());
    return all.map(
        (shard, own) -> {
          BitSet trains = (BitSet) own.trains.clone();
          trains.andNot(held.get(ranges.first(shard), ranges.first(shard + 1)));
          return new NodeTargets(own.targets, trains);
        });
  }

  private int[] trainingCounts(int strata) {
    int[] counts = new int[strata];
    trains.stream().forEach(row -> counts[targets.labels()[row]]++);
    return counts;
  }
}
