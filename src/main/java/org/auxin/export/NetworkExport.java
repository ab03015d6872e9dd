package org.auxin.export;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Network;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Refusal;
import org.auxin.network.Scaling;
import org.auxin.network.SparseNetwork;
import org.auxin.network.Vocabulary;

/** A network or an ensemble, from unscaled features or raw columns to its predictions. */
final class NetworkExport {

  private NetworkExport() {}

  static void addTo(OnnxGraph graph, StoredModel stored, OnnxInputs form) {
    StoredNetwork saved = new StoredNetwork(stored);
    Network network = saved.model().network();
    Scaling scaling = saved.model().scaling();
    Vocabulary vocabulary = scaling.sparse();
    if (vocabulary != null && vocabulary.buckets() > 0) {
      throw Refusal.HASHED_EXPORT.exception();
    }
    OnnxRows raw =
        form == OnnxInputs.COLUMNS
            ? OnnxColumns.of(graph, stored.spec().table().orElseThrow())
            : vocabulary != null && (form == OnnxInputs.SPARSE || stored.spec().hasHashedColumns())
                ? OnnxRows.sparse(graph, vocabulary.dense().features() - saved.means().features())
                : OnnxRows.dense(graph, saved.features());
    OnnxRows rows =
        saved.means().isEmpty()
            ? raw
            : new OnnxRows(
                OnnxLabelMeans.appended(
                    graph, saved.means(), stored.spec().table().orElseThrow(), raw),
                raw.indices(),
                raw.values());
    String inputs = rows.isSparse() ? "" : scaled(graph, scaling, rows.dense());
    Function<float[], String> member;
    if (vocabulary == null || !rows.isSparse()) {
      member = weights -> new OnnxLayers(graph, weights).outputs(network.blocks(), 0, inputs);
    } else {
      SparseNetwork split = SparseNetwork.of(network);
      Function<float[], String> products =
          products(graph, rows, vocabulary, saved.means().features(), split.units());
      member =
          weights ->
              new OnnxLayers(graph, weights)
                  .outputs(split.rest().blocks(), split.matrixSize(), products.apply(weights));
    }
    List<String> members =
        saved.model().members().stream()
            .map(one -> one.feedforwardWeights(stored.settings()))
            .map(member)
            .toList();
    String outputs =
        members.size() == 1 ? members.get(0) : graph.op("Mean", members.toArray(String[]::new));
    OnnxHead.addTo(graph, saved, outputs, inputs);
  }

  /** A network's inputs for a tensor of features. */
  private static String scaled(OnnxGraph graph, Scaling scaling, String features) {

    Vocabulary vocabulary = scaling.sparse();
    if (vocabulary != null) {
      return graph.op(
          "Mul",
          graph.columns(features, vocabulary.columns()),
          graph.vector(Arrays.copyOf(vocabulary.factors(), vocabulary.inputs())));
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

  /**
   * Gives the products of sparse rows with a member's first matrix. The vocabulary counts so many
   * label means before its features.
   */
  private static Function<float[], String> products(
      OnnxGraph graph, OnnxRows given, Vocabulary vocabulary, int means, int units) {
    int[] columns = Arrays.stream(vocabulary.columns()).map(column -> column - means).toArray();
    Scaling dense = vocabulary.dense();
    String indices = given.indices();
    String values = graph.op("Unsqueeze", given.values(), graph.longs(2));
    // The places of the indices among the known features come from a binary search, a bit at a
    // time.
    long[] sorted = new long[2 * Integer.highestOneBit(Math.max(1, columns.length))];
    Arrays.setAll(sorted, i -> i < columns.length ? columns[i] : Integer.MAX_VALUE);
    String known = graph.longs(sorted);
    String places = graph.index(0);
    for (int bit = sorted.length / 2; bit > 0; bit /= 2) {
      String next = graph.op("Add", places, graph.index(bit));
      places =
          graph.op(
              "Where", graph.op("Greater", graph.op("Gather", known, next), indices), places, next);
    }
    String rows = places;
    String found =
        graph.op(
            "Unsqueeze",
            graph.op("Equal", graph.op("Gather", known, rows), indices),
            graph.longs(2));
    String counted = graph.op("Mul", values, graph.cast(found, DataType.FLOAT));
    String leading = dense.features() == 0 ? "" : scaled(graph, dense, given.dense());
    return weights -> {
      Matrix words = new Matrix(Math.max(1, columns.length), units);
      for (int input = 0; input < columns.length; input++) {
        Blas.axpy(
            units, vocabulary.factorOf(input), weights, input * units, words.data, input * units);
      }

      String sums =
          graph.sums(graph.op("Mul", graph.op("Gather", graph.matrix(words), rows), counted));
      Matrix numbers = new Matrix(weights, columns.length * units, dense.inputs(), units);
      return leading.isEmpty() ? sums : graph.op("Gemm", leading, graph.matrix(numbers), sums);
    };
  }
}
