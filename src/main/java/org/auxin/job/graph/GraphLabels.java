package org.auxin.job.graph;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.auxin.error.UserException;
import org.auxin.graph.GraphPlan;
import org.auxin.graph.prepare.NodeTargets;
import org.auxin.graph.prepare.Unlabelled;
import org.auxin.job.LabelColumn;
import org.auxin.model.format.Labels;
import org.auxin.rounds.Progress;
import org.auxin.spark.graph.NodeCensus;

/**
 * The targets of a graph's nodes, and how many of them train and validate.
 *
 * @param labels none for a regression
 */
record GraphLabels(Labels labels, NodeTargets.Task task, long training, long validating) {
  /**
   * Checks the labels of a regression.
   *
   * @param heldOut the share of the training nodes that will validate
   */
  static GraphLabels ofNumbers(NodeCensus census, double heldOut) {
    if (!(census.labelDeviation() > 0 && Double.isFinite(census.labelDeviation()))) {
      throw UserException.of(
          "A regression needs labels that differ, but the training nodes have %s. Check the labels, and that the split marks nodes as train by their ids.",
          census.trainingNodes() == 0 ? "none" : "only one value");
    }
    long held = (long) ((double) census.trainingNodes() * heldOut);
    return new GraphLabels(
        Labels.NONE,
        new NodeTargets.Task(List.of(), new float[0], census.labelMean(), census.labelDeviation()),
        census.trainingNodes() - held,
        census.validationNodes() + held);
  }

  /** Checks the classes. Balanced weights have a mean of 1 over the training nodes. */
  static GraphLabels ofClasses(
      NodeCensus census, double heldOut, LabelColumn column, boolean balanced, Progress progress) {
    Labels labels = sorted(census.classes().keySet(), column);
    long[] counts =
        labels.names().stream()
            .mapToLong(name -> census.classes().getOrDefault(name, 0L))
            .map(count -> count - (long) ((double) count * heldOut))
            .toArray();
    long training = Arrays.stream(counts).sum();
    float[] weights = new float[counts.length];
    for (int i = 0; i < weights.length; i++) {
      weights[i] = balanced ? (float) training / (float) counts[i] / (float) counts.length : 1;
    }
    Unlabelled.suspect(labels.names())
        .ifPresent(
            name ->
                progress.warn(
                    String.format(
                        "the label %s is a class of its own. If it means that a node has no label, use --unlabelled %s.",
                        name, name)));
    if (census.strangers() > 0) {
      progress.warn(
          String.format(
              Locale.ROOT,
              "left out %,d validation nodes whose label no training node has.",
              census.strangers()));
    }
    return new GraphLabels(
        labels,
        new NodeTargets.Task(labels.names(), weights, 0, 1),
        training,
        census.validationNodes() + census.trainingNodes() - training);
  }

  int outputs() {
    return Math.max(1, labels.names().size());
  }

  private static Labels sorted(Set<String> found, LabelColumn column) {
    if (found.size() < 2) {
      throw UserException.of(
          "A classifier needs two classes or more, but the training nodes have %s. Check the"
              + " labels, and that the split marks nodes as train by their ids.",
          found.isEmpty() ? "no labels" : "only '" + found.iterator().next() + "'");
    }
    if (found.size() > GraphPlan.WIDEST_LAYER
        || (found.size() > LabelColumn.MAX_FRACTIONAL_CLASSES
            && LabelColumn.areMeasurements(found))) {
      throw UserException.of(
          "Column %s has %,d different values or more, which are hardly classes; the limit is %,d. Use --task regress, or name another label.",
          column.name(), found.size(), GraphPlan.WIDEST_LAYER);
    }
    return Labels.sorted(found, column.type());
  }
}
