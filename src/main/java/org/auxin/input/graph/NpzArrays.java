package org.auxin.input.graph;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.auxin.error.UserException;
import org.auxin.graph.data.NodeSplit;
import org.auxin.input.array.ArrayReader;

/**
 * The npz layout of Platonov et al.: {@code node_features}, {@code node_labels}, {@code edges} with
 * two ends to a row, and masks with a row for each of several splits, of which the first is used.
 */
final class NpzArrays {
  static final String EDGES = "edges";

  private NpzArrays() {}

  static boolean hasSplit(Npz archive) throws IOException {
    return archive.has("train_masks") || archive.has("train_mask");
  }

  /** Rows of id, features, label and split. */
  static Iterator<Row> nodes(Npz archive) throws IOException {
    List<float[]> rows = archive.rows("node_features");
    int count = rows.size();
    List<String> labels =
        archive.has("node_labels") ? NpzGraph.perNode(archive, "node_labels", count) : List.of();
    String[] splits = new String[count];
    for (String name : List.of("test", "val", "train")) {
      String key = name + (archive.has(name + "_mask") ? "_mask" : "_masks");
      if (archive.has(key)) {
        List<float[]> masks = archive.rows(key);
        boolean flat = masks.size() == count && masks.get(0).length == 1;
        if (!flat && (masks.isEmpty() || masks.get(0).length != count)) {
          throw archive.damaged(key + " does not have a column for each node");
        }
        for (int node = 0; node < count; node++) {
          if ((flat ? masks.get(node)[0] : masks.get(0)[node]) != 0) {
            splits[node] = NodeSplit.of(name).orElseThrow().word();
          }
        }
      }
    }
    return IntStream.range(0, count)
        .mapToObj(
            node ->
                RowFactory.create(
                    (long) node,
                    NpzGraph.vector(rows.get(node)).compressed(),
                    labels.isEmpty() ? null : labels.get(node),
                    splits[node]))
        .iterator();
  }

  static Iterator<Row> edges(Npz archive) throws IOException {
    List<Row> edges = new ArrayList<>();
    try (ArrayReader reader = archive.reader(EDGES)) {
      while (reader.advance()) {
        long[] ends = reader.longs();
        if (ends.length != 2) {
          throw UserException.of(
              "%s: edges does not have two columns. Save it with a row for each edge.",
              archive.name);
        }
        edges.add(RowFactory.create(ends[0], ends[1]));
      }
    }
    return edges.iterator();
  }
}
