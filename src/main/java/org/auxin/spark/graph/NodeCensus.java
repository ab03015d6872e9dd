package org.auxin.spark.graph;

import java.io.Serializable;
import java.util.Collections;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.auxin.graph.GraphPlan;
import org.auxin.graph.prepare.NodeRows;

/**
 * The driver's statistics of the nodes. Its size does not grow with them, and it has no test label.
 */
public final class NodeCensus implements Serializable {
  /** With more of the user's communities than this, their hashes balance them well enough. */
  private static final int MAX_GROUPS = 65_536;

  private final TreeMap<String, Long> training = new TreeMap<>();
  private final TreeMap<String, Long> validating = new TreeMap<>();
  private final TreeMap<Long, Long> groups = new TreeMap<>();
  private long nodes;
  private long entries;
  private long trainingNodes;
  private long validationNodes;
  private double mean;
  private double squaredSpread;
  int leastWidth = Integer.MAX_VALUE;
  int width;

  NodeCensus() {}

  /** Counts the classes, or if the labels are numbers to regress on, measures their spread. */
  NodeCensus(NodeRows rows, int width, boolean numbers) {
    this.width = width;
    leastWidth = width;
    nodes = rows.size();
    entries = rows.features().values().length;
    for (int row = 0; row < rows.size(); row++) {
      groups.merge(rows.groups()[row], 1L, Long::sum);
      String label = rows.labels()[row];
      if (label == null) {
        continue;
      }
      boolean validates = rows.validates().get(row);
      validationNodes += validates ? 1 : 0;
      trainingNodes += validates ? 0 : 1;
      if (!numbers) {
        (validates ? validating : training).merge(label, 1L, Long::sum);
      } else if (!validates) {
        double value = Double.parseDouble(label);
        double gap = value - mean;
        mean += gap / (double) trainingNodes;
        squaredSpread += gap * (value - mean);
      }
    }
  }

  NodeCensus merge(NodeCensus more) {
    double all = (double) Math.max(1, trainingNodes + more.trainingNodes);
    double gap = more.mean - mean;
    squaredSpread +=
        more.squaredSpread + gap * gap * (double) trainingNodes * (double) more.trainingNodes / all;
    mean += gap * (double) more.trainingNodes / all;
    nodes += more.nodes;
    entries += more.entries;
    trainingNodes += more.trainingNodes;
    validationNodes += more.validationNodes;
    leastWidth = Math.min(leastWidth, more.leastWidth);
    width = Math.max(width, more.width);
    add(training, more.training, 2 * GraphPlan.WIDEST_LAYER);
    add(validating, more.validating, MAX_GROUPS);
    add(groups, more.groups, MAX_GROUPS);
    return this;
  }

  public long nodes() {
    return nodes;
  }

  /** The length of a row of features; 0 if the nodes have none. */
  public int width() {
    return width;
  }

  /** The features that are not zero. */
  public long entries() {
    return entries;
  }

  public long trainingNodes() {
    return trainingNodes;
  }

  /** The training nodes of each class. It lacks some if they are far too many to be classes. */
  public Map<String, Long> classes() {
    return Collections.unmodifiableMap(training);
  }

  /** The validation nodes that have a number, or a class that some training node has. */
  public long validationNodes() {
    return training.isEmpty()
        ? validationNodes
        : training.keySet().stream().mapToLong(name -> validating.getOrDefault(name, 0L)).sum();
  }

  /** The other validation nodes. */
  public long strangers() {
    return validationNodes - validationNodes();
  }

  /** The sizes of the user's communities, or of some of very many. */
  public Map<Long, Long> groups() {
    return Collections.unmodifiableMap(groups);
  }

  /** Rounding drops the last bits, in which sums differ with the order of their terms. */
  public double labelMean() {
    return (float) mean;
  }

  public double labelDeviation() {
    return (float) Math.sqrt(squaredSpread / (double) Math.max(1, trainingNodes));
  }

  /** Keeps the least keys, so that the order of merging makes no difference. */
  private static <K> void add(NavigableMap<K, Long> counts, Map<K, Long> more, int most) {
    more.forEach((key, count) -> counts.merge(key, count, Long::sum));
    while (counts.size() > most) {
      counts.pollLastEntry();
    }
  }
}
