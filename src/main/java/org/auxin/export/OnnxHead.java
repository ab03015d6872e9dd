package org.auxin.export;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.ValueLoss;
import org.auxin.math.DoubleVectors;
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.Targets;
import org.auxin.network.TargetScale;
import org.auxin.network.Task;

/**
 * Declares a network's outputs: those of each label, of any quantiles, or an autoencoder's error.
 */
final class OnnxHead {
  private OnnxHead() {}

  /**
   * Adds the outputs.
   *
   * @param outputs the members' mean
   * @param inputs the network's own, which an autoencoder is compared with
   */
  static void addTo(OnnxGraph graph, StoredNetwork saved, String outputs, String inputs) {
    Head head = saved.head();
    if (head.task() == Task.RECONSTRUCT) {
      String miss = graph.op("Sub", outputs, inputs);
      number(
          graph,
          "error",
          graph.op(
              "ReduceMean", List.of(OnnxGraph.integers("axes", 1)), graph.op("Mul", miss, miss)));
      return;
    }
    String values = head.classifies() ? outputs : numbers(graph, saved, outputs);
    Targets targets = head.targets();
    int first = 0;
    for (int label = 0; label < targets.labels().size(); label++) {
      String suffix = targets.isSeveral() ? "_" + targets.names().get(label) : "";
      List<String> classes = targets.labels().get(label).names();
      int[] own =
          head.classifies()
              ? IntStream.range(first, first + classes.size()).toArray()
              : new int[] {head.placeOfNumber(label)};
      String part = own.length == head.width() ? values : graph.columns(values, own);
      if (head.classifies()) {
        graph.classes(part, classes, head.threshold(), suffix, OnnxRows.ROWS);
      } else {
        number(graph, "prediction" + suffix, part);
      }
      first += classes.size();
    }
    head.quantiles()
        .forEach(
            level ->
                number(
                    graph,
                    Head.nameOf(level),
                    graph.columns(values, new int[] {head.placeOfQuantile(level)})));
  }

  /** The predictions in their labels' units. */
  private static String numbers(OnnxGraph graph, StoredNetwork saved, String outputs) {
    String linked = outputs;
    if (saved.model().network().loss().isLogarithmic()) {
      linked =
          graph.op(
              "Exp",
              graph.op(
                  "Max",
                  graph.op("Min", outputs, graph.scalar(ValueLoss.MAX_LOGARITHM)),
                  graph.scalar(-ValueLoss.MAX_LOGARITHM)));
    } else if (!saved.head().quantiles().isEmpty()) {
      linked = graph.ascending(outputs, saved.head().width());
    }
    TargetScale scale = saved.model().scaling().targets();
    return graph.op(
        "Add",
        graph.op("Mul", linked, graph.vector(DoubleVectors.rounded(scale.deviations()))),
        graph.vector(DoubleVectors.rounded(scale.means())));
  }

  private static void number(OnnxGraph graph, String name, String value) {
    graph.output(name, value, DataType.FLOAT, OnnxRows.ROWS, 1);
  }
}
