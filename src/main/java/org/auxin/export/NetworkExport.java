package org.auxin.export;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.error.UserException;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.Vocabulary;

/** A network or an ensemble, from unscaled features to probabilities or a value. */
final class NetworkExport {
  private static final String ROWS = "rows";

  private NetworkExport() {}

  static void addTo(OnnxGraph graph, StoredModel stored) {
    StoredNetwork saved = new StoredNetwork(stored);
    Network network = saved.model().network();
    Scaling scaling = saved.model().scaling();
    String inputs =
        scaled(graph, scaling, graph.input("features", DataType.FLOAT, ROWS, saved.features()));
    List<String> members = new ArrayList<>();
    for (TrainedNetwork member : saved.model().members()) {
      float[] weights =
          network
              .rule()
              .feedforwardWeights(network.blocks(), member.weights())
              .orElseThrow(
                  () ->
                      UserException.of(
                          "A network trained with --rule %s cannot be exported: it predicts by"
                              + " settling, and not in one pass. Use the Java predictor, or train"
                              + " with another rule.",
                          String.valueOf(stored.settings().asMap().get(MethodAxis.RULE.key()))));
      members.add(new OnnxLayers(graph, weights).outputs(network.blocks(), inputs));
    }
    String outputs =
        members.size() == 1 ? members.get(0) : graph.op("Mean", members.toArray(String[]::new));
    if (saved.isClassifier()) {
      graph.classes(outputs, saved.labels().names(), ROWS);
    } else {
      graph.prediction(outputs, scaling.targetMean(), scaling.targetDeviation(), ROWS);
    }
  }

  /** A network's inputs for a tensor of features. */
  private static String scaled(OnnxGraph graph, Scaling scaling, String features) {
    if (scaling.sparse() instanceof Vocabulary vocabulary) {
      return known(graph, vocabulary, features);
    }
    PiecewiseEncoding encoding = scaling.encoding();
    String values = features;
    if (encoding != null) {
      String repeated = graph.columns(features, encoding.sources());
      String shares =
          graph.op(
              "Mul",
              graph.op("Sub", repeated, graph.vector(encoding.lows())),
              graph.vector(encoding.slopes()));
      values = graph.op("Min", graph.op("Relu", shares), graph.scalar(1));
    }
    return graph.standardised(values, scaling.means(), scaling.factors());
  }

  /** Sparse rows come as dense ones, of which the features that training saw are picked. */
  private static String known(OnnxGraph graph, Vocabulary vocabulary, String features) {
    int[] columns = vocabulary.columns();
    if (columns.length < vocabulary.inputs()) {
      throw new UserException(
          "A network whose rare features share hashed inputs cannot be exported. Use the Java"
              + " predictor, or train it again.");
    }
    String picked = graph.columns(features, columns);
    return graph.op(
        "Mul", picked, graph.vector(Arrays.copyOf(vocabulary.factors(), columns.length)));
  }
}
