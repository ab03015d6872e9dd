package org.auxin.export;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import java.util.List;

/**
 * A graph's normalised adjacency, made within ONNX from a list of edges. It has an entry for each
 * end of each distinct edge, and one for each node's edge to itself.
 *
 * @param rows the node that each entry adds to
 * @param columns the node that each entry takes from
 * @param values the entries, as one column
 */
record OnnxAdjacency(OnnxGraph graph, String rows, String columns, String values) {
  private static final String EDGES = "edges";

  /** Declares the inputs for the edges between the rows of a tensor of features. */
  static OnnxAdjacency of(OnnxGraph graph, String features, boolean weighted) {
    String src = graph.input("src", DataType.INT64, EDGES);
    String dst = graph.input("dst", DataType.INT64, EDGES);
    String count = graph.op("Gather", graph.op("Shape", features), graph.index(0));
    String nodes = graph.op("Range", graph.index(0), count, graph.index(1));
    String given = weighted ? graph.input("weight", DataType.FLOAT, EDGES) : filled(graph, 1, src);
    String keys =
        graph.op(
            "Add",
            graph.op("Mul", graph.along(0, "Concat", src, dst, nodes), count),
            graph.along(0, "Concat", dst, src, nodes));

    // Unique finds the first of each repeated edge, so the heaviest must come first.
    List<String> sorted =
        graph.results(
            2,
            "TopK",
            graph.along(0, "Concat", given, given, filled(graph, 0, nodes)),
            graph.op("Shape", keys));
    List<String> distinct = graph.results(2, "Unique", graph.op("Gather", keys, sorted.get(1)));
    String rows = graph.op("Div", distinct.get(0), count);
    String columns = graph.op("Mod", distinct.get(0), count);
    String isLoop = graph.op("Equal", rows, columns);
    String weights =
        graph.op(
            "Where", isLoop, graph.scalar(0), graph.op("Gather", sorted.get(0), distinct.get(1)));

    String sums = summed(graph, nodes, rows, weights);
    String squares = summed(graph, nodes, rows, graph.op("Mul", weights, weights));
    String loops =
        graph.op(
            "Where",
            graph.op("Greater", sums, graph.scalar(0)),
            graph.op("Div", squares, sums),
            graph.scalar(1));
    String roots = graph.op("Sqrt", graph.op("Add", sums, loops));
    String values =
        graph.op(
            "Div",
            graph.op("Where", isLoop, graph.op("Gather", loops, rows), weights),
            graph.op("Mul", graph.op("Gather", roots, rows), graph.op("Gather", roots, columns)));
    return new OnnxAdjacency(
        graph, graph.reshape(rows, -1, 1), columns, graph.reshape(values, -1, 1));
  }

  /** Its product with a tensor that has a row for each node. */
  String times(String tensor) {
    String terms = graph.op("Mul", graph.op("Gather", tensor, columns), values);
    return summed(graph, tensor, graph.op("Expand", rows, graph.op("Shape", terms)), terms);
  }

  private static String filled(OnnxGraph graph, double value, String like) {
    return graph.op("Expand", graph.scalar(value), graph.op("Shape", like));
  }

  /** A tensor with the shape of another, in which each term is added to its row. */
  private static String summed(OnnxGraph graph, String like, String rows, String terms) {
    return graph.op(
        "ScatterElements",
        List.of(OnnxGraph.text("reduction", "add")),
        filled(graph, 0, like),
        rows,
        terms);
  }
}
