package org.auxin.export;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import java.util.stream.LongStream;

/**
 * The tensors of some rows' raw features.
 *
 * @param dense all features, or those of a table that are not hashed; empty if there are none
 * @param indices for each row a list of its other features; empty if the rows are dense
 * @param values the values of those
 */
record OnnxRows(String dense, String indices, String values) {
  static final String ROWS = "rows";

  boolean isSparse() {
    return !indices.isEmpty();
  }

  /** Declares the input of dense rows. */
  static OnnxRows dense(OnnxGraph graph, int width) {
    return new OnnxRows(graph.input("features", DataType.FLOAT, ROWS, width), "", "");
  }

  /** Declares the inputs of sparse rows, of whose features so many leading ones are dense. */
  static OnnxRows sparse(OnnxGraph graph, int leading) {
    String indices = graph.lists("indices", DataType.INT64, ROWS);
    String values = graph.lists("values", DataType.FLOAT, ROWS);
    if (leading == 0) {
      return new OnnxRows("", indices, values);
    }
    String matches =
        graph.op(
            "Equal",
            graph.op("Unsqueeze", indices, graph.longs(2)),
            graph.longs(LongStream.range(0, leading).toArray()));
    String dense =
        graph.sums(
            graph.op(
                "Mul",
                graph.op("Unsqueeze", values, graph.longs(2)),
                graph.cast(matches, DataType.FLOAT)));
    return new OnnxRows(dense, indices, values);
  }
}
