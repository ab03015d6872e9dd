package org.auxin.export;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.Matrix;
import org.auxin.network.means.ColumnKey;
import org.auxin.network.means.LabelMeans;
import org.auxin.network.means.MeanGroup;
import org.auxin.network.means.SumTable;
import org.auxin.table.encode.CategoryFeatures;
import org.auxin.table.encode.HashedEncoding;
import org.auxin.table.encode.TableLayout;

/** Looks up the label means of some rows, by the same keys as {@link MeanGroup}. */
final class OnnxLabelMeans {
  private final OnnxGraph graph;
  private final TableLayout table;
  private final OnnxRows rows;
  private final Map<ColumnKey, String> keys = new HashMap<>();

  private OnnxLabelMeans(OnnxGraph graph, TableLayout table, OnnxRows rows) {
    this.graph = graph;
    this.table = table;
    this.rows = rows;
  }

  /** The rows' dense features, and after them their label means. */
  static String appended(OnnxGraph graph, LabelMeans means, TableLayout table, OnnxRows rows) {
    OnnxLabelMeans lookUp = new OnnxLabelMeans(graph, table, rows);
    Stream<String> added =
        IntStream.range(0, means.groups().size()).mapToObj(group -> lookUp.features(means, group));
    return graph.along(
        1,
        "Concat",
        Stream.concat(Stream.of(rows.dense()).filter(dense -> !dense.isEmpty()), added)
            .toArray(String[]::new));
  }

  /** A key that the table lacks gets the row of zeros after its entries. */
  private String features(LabelMeans means, int group) {
    SumTable sums = means.tables().get(group);
    Matrix features = new Matrix(sums.size() + 1, means.groups().get(group).features());
    for (int entry = 0; entry < sums.size(); entry++) {
      System.arraycopy(
          means.featuresOf(group, entry),
          0,
          features.data,
          features.start(entry),
          features.columns);
    }
    String key =
        means.groups().get(group).columns().stream()
            .map(column -> keys.computeIfAbsent(column, this::key))
            .reduce(
                (first, next) ->
                    graph.op(
                        "Add",
                        graph.op(
                            "Mul",
                            graph.op("Mod", first, graph.index(MeanGroup.MODULUS)),
                            graph.index(HashedEncoding.SLOTS)),
                        next))
            .orElseThrow();
    return graph.op(
        "Gather",
        graph.matrix(features),
        graph.placeAmong(key, IntStream.range(0, sums.size()).mapToLong(sums::key).toArray()));
  }

  /** One whole number for each row. */
  private String key(ColumnKey column) {
    if (!column.isCategory()) {
      String value = graph.columns(rows.dense(), new int[] {table.start(column.column())});
      return graph.sums(
          graph.cast(
              graph.op("GreaterOrEqual", value, graph.vector(column.starts())), DataType.INT64));
    }
    CategoryFeatures features = table.categories(column.column()).orElseThrow();
    String key;
    if (features.names().isEmpty()) {
      String slot = graph.op("Sub", rows.indices(), graph.index(features.first()));
      String inside =
          graph.op(
              "And",
              graph.op("GreaterOrEqual", slot, graph.index(0)),
              graph.op("Less", slot, graph.index(features.count())));
      key =
          graph.sums(
              graph.op(
                  "Mul",
                  slot,
                  graph.cast(
                      graph.op("And", inside, graph.cast(rows.values(), DataType.BOOL)),
                      DataType.INT64)));
    } else {
      String flags =
          graph.columns(
              rows.dense(),
              IntStream.range(features.first(), features.first() + features.count()).toArray());
      key =
          graph.sums(
              graph.op(
                  "Mul",
                  graph.cast(flags, DataType.INT64),
                  graph.longs(Arrays.stream(features.keys()).asLongStream().toArray())));
    }
    return features.flag() < 0
        ? key
        : graph.op(
            "Add",
            key,
            graph.op(
                "Mul",
                graph.sums(
                    graph.cast(
                        graph.columns(rows.dense(), new int[] {features.flag()}), DataType.INT64)),
                graph.index(CategoryFeatures.GAP)));
  }
}
