package org.auxin.export;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import org.auxin.error.UserException;
import org.auxin.graph.Gcn;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;

/** A graph network, from unscaled features and edges to each node's prediction and embedding. */
final class GraphExport {
  private static final String NODES = "nodes";

  private GraphExport() {}

  static void addTo(OnnxGraph graph, StoredModel stored) {
    StoredGraph model = StoredGraph.of(stored);
    if (model.encoding().isStructural()) {
      throw new UserException(
          "A graph network that was trained without features cannot be exported, since ONNX cannot"
              + " hash the nodes' ids. Use the Java predictor.");
    }
    String features = graph.input("features", DataType.FLOAT, NODES, model.encoding().features());
    OnnxAdjacency adjacency = OnnxAdjacency.of(graph, features, model.weighted());
    Gcn network = model.network();
    String hidden = encoded(graph, model.encoding(), features);
    for (int layer = 1; layer < network.depth(); layer++) {
      hidden = graph.op("Relu", sums(adjacency, network, layer, hidden));
    }
    String outputs = sums(adjacency, network, network.depth(), hidden);
    if (model.isClassifier()) {
      graph.classes(outputs, model.labels().names(), NODES);
    } else {
      graph.prediction(outputs, model.targetMean(), model.targetDeviation(), NODES);
    }
    graph.output("embedding", hidden, DataType.FLOAT, NODES, network.width(network.depth() - 1));
  }

  private static String sums(OnnxAdjacency adjacency, Gcn network, int layer, String inputs) {
    OnnxGraph graph = adjacency.graph();
    String neighbours =
        adjacency.times(graph.op("MatMul", inputs, graph.matrix(network.neighbours(layer))));
    if (!network.sage()) {
      return neighbours;
    }
    String own =
        graph.op(
            "Gemm", inputs, graph.matrix(network.own(layer)), graph.matrix(network.bias(layer)));
    return graph.op("Add", neighbours, own);
  }

  private static String encoded(OnnxGraph graph, NodeEncoding encoding, String features) {
    if (encoding.isIdentity()) {
      return features;
    }
    String raised =
        graph.op("Max", graph.columns(features, encoding.sources()), graph.vector(encoding.lows()));
    String clamped = graph.op("Min", raised, graph.vector(encoding.highs()));
    return graph.standardised(clamped, encoding.means(), encoding.factors());
  }
}
