package org.auxin.export;

import static org.auxin.export.OnnxGraph.integer;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import java.util.List;
import org.auxin.error.UserException;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.RbfKernel;
import org.auxin.hashing.train.HashFlags;
import org.auxin.math.Matrix;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.auxin.search.Metric;
import org.auxin.search.VectorScaling;

/** A hash encoder, from vectors to the bytes of their codes in FAISS's bit order. */
final class HashExport {
  private static final String ROWS = "rows";

  private HashExport() {}

  static void addTo(OnnxGraph graph, StoredModel stored) {
    if (!(StoredHash.open(stored) instanceof BinaryAutoencoder model) || model.isOptimized()) {
      throw UserException.of(
          "A model with --codes %s cannot be exported: a vector's code is found by a search, and"
              + " not by a formula. Use HashEncoder in Java, or to_faiss in Python.",
          stored.settings().get(HashFlags.CODES.option()));
    }
    VectorScaling scaling = model.scaling();
    String vectors = graph.input("features", DataType.FLOAT, ROWS, model.width());
    if (scaling.metric() == Metric.COSINE) {
      vectors = graph.along(1, "LpNormalization", vectors);
    }
    String scaled =
        graph.op(
            "Mul",
            graph.op("Sub", vectors, graph.vector(scaling.mean())),
            graph.scalar(scaling.factor()));
    String margins =
        graph.op(
            "Gemm",
            List.of(integer("transB", 1)),
            expanded(graph, model.kernel(), scaled),
            graph.matrix(model.hash().weights()),
            graph.vector(model.hash().biases()));
    Matrix placeValues = new Matrix(model.bits(), Codes.bytesFor(model.bits()));
    for (int bit = 0; bit < model.bits(); bit++) {
      placeValues.set(bit, bit / Byte.SIZE, (float) (1 << (bit % Byte.SIZE)));
    }
    String bits = graph.cast(graph.op("GreaterOrEqual", margins, graph.scalar(0)), DataType.FLOAT);
    graph.output(
        "code",
        graph.cast(graph.op("MatMul", bits, graph.matrix(placeValues)), DataType.UINT8),
        DataType.UINT8,
        ROWS,
        placeValues.columns);
    graph.output("margins", margins, DataType.FLOAT, ROWS, model.bits());
  }

  private static String expanded(OnnxGraph graph, RbfKernel kernel, String scaled) {
    if (kernel.isLinear()) {
      return scaled;
    }
    float[] centreNorms = new float[kernel.centres().rows];
    for (int i = 0; i < centreNorms.length; i++) {
      centreNorms[i] = (float) kernel.centres().squaredNorm(i);
    }
    String norms =
        graph.op(
            "Add",
            graph.op("ReduceSumSquare", List.of(OnnxGraph.integers("axes", 1)), scaled),
            graph.vector(centreNorms));
    String dots = graph.op("MatMul", scaled, graph.matrix(kernel.centres().transposed()));
    String distances =
        graph.op("Abs", graph.op("Add", norms, graph.op("Mul", dots, graph.scalar(-2))));
    String values =
        graph.op(
            "Exp",
            graph.op(
                "Mul", distances, graph.scalar(-0.5 / kernel.bandwidth() / kernel.bandwidth())));
    return graph.along(
        1, "Concat", scaled, graph.op("Sub", values, graph.vector(kernel.offsets())));
  }
}
