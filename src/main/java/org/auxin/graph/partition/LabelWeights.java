package org.auxin.graph.partition;

import org.auxin.graph.data.EdgeShard;
import org.auxin.math.IntList;

/** Sums of edge weights by label, for one node at a time; clearing costs only what was added. */
final class LabelWeights {
  private final float[] sums;
  private final IntList labels = new IntList();

  LabelWeights(int labelCount) {
    sums = new float[labelCount];
  }

  /** Adds a row's edges under the labels of their far ends. */
  void addEdges(EdgeShard shard, int row, int[] labelOf) {
    for (int edge = shard.start(row); edge < shard.start(row + 1); edge++) {
      add(labelOf[shard.neighbour(edge)], shard.weight(edge));
    }
  }

  void add(int label, float weight) {
    if (sums[label] == 0 && weight > 0) {
      labels.add(label);
    }
    sums[label] += weight;
  }

  int size() {
    return labels.size();
  }

  int label(int index) {
    return labels.get(index);
  }

  float sum(int label) {
    return sums[label];
  }

  void clear() {
    for (int i = 0; i < labels.size(); i++) {
      sums[labels.get(i)] = 0;
    }
    labels.clear();
  }
}
