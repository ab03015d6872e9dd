package org.auxin.model;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.graph.prepare.NodeIds;
import org.auxin.graph.prepare.NodeRows;
import org.auxin.math.SparseMatrix;
import org.auxin.model.format.StoredGraph;
import org.auxin.table.encode.Featurizer;
import org.jspecify.annotations.Nullable;

/**
 * A graph for a {@link GraphPredictor}. Nodes are numbered from 0 in the order in which they are
 * given, and edge i joins {@code src[i]} and {@code dst[i]}. Direction and self edges do not
 * matter, and of repeated edges the heaviest counts. The arrays are not copied.
 *
 * <pre>{@code
 * Graph.of(features).withEdges(src, dst, weights)
 * }</pre>
 */
public final class Graph {
  /** Adds a node's row of features, for a model with these columns and this width. */
  private interface Features {
    void addRow(int node, Optional<Featurizer> table, int width, SparseMatrix out);
  }

  private final List<String> ids;
  private final Features features;
  private final int[] src;
  private final int[] dst;
  private final float @Nullable [] weights;

  private Graph(
      List<String> ids, Features features, int[] src, int[] dst, float @Nullable [] weights) {
    this.ids = ids;
    this.features = features;
    this.src = src;
    this.dst = dst;
    this.weights = weights;
  }

  /** Nodes with these unscaled features, and no edges yet. */
  public static Graph of(float[][] features) {
    return numbered(
        features.length,
        (node, table, width, out) -> {
          if (features[node].length != width) {
            throw UserException.of(
                "Node %d has %d features, but the model takes %d. Give it rows like its training data.",
                node, features[node].length, width);
          }
          for (int column = 0; column < width; column++) {
            add(node, column, features[node][column], width, out);
          }
          out.endRow();
        });
  }

  /** Nodes with the columns and values of their non-zero features. */
  public static Graph of(int[][] columns, float[][] values) {
    if (columns.length != values.length
        || IntStream.range(0, values.length).anyMatch(i -> columns[i].length != values[i].length)) {
      throw new UserException("Columns and values differ in length. Give each value a column.");
    }
    return numbered(
        values.length,
        (node, table, width, out) -> {
          for (int i = 0; i < values[node].length; i++) {
            add(node, columns[node][i], values[node][i], width, out);
          }
          out.endRow();
        });
  }

  /** Nodes as rows of a table, for a model that was trained on one. */
  public static Graph ofRows(List<TableRow> rows) {
    List<TableRow> nodes = List.copyOf(rows);
    return numbered(
        nodes.size(),
        (node, table, width, out) ->
            out.addRow(nodes.get(node).features(table, "Node " + node).sparse()));
  }

  /**
   * Nodes with the ids that they had in training, for a model that was trained without features.
   */
  public static Graph ofIds(List<String> ids) {
    return new Graph(
        List.copyOf(ids),
        (node, table, width, out) -> {
          if (width > 0) {
            throw UserException.of("This model takes %d features a node. Use Graph.of.", width);
          }
          out.endRow();
        },
        new int[0],
        new int[0],
        null);
  }

  /** The same nodes with these edges. */
  public Graph withEdges(int[] src, int[] dst) {
    return edges(src, dst, null);
  }

  /** The same with a weight for each edge. A model that was trained on none ignores them. */
  public Graph withEdges(int[] src, int[] dst, float[] weights) {
    if (weights.length != src.length) {
      throw new UserException("src and weights differ in length. Give each edge one weight.");
    }
    for (int i = 0; i < weights.length; i++) {
      if (!(weights[i] >= 0 && Float.isFinite(weights[i]))) {
        throw UserException.of(
            "Edge %d has the weight %s. Give it one of 0 or more.", i, weights[i]);
      }
    }
    return edges(src, dst, weights);
  }

  /** The graph in one shard, with the features that a model takes. */
  LinkedGraph linked(StoredGraph model, Optional<Featurizer> table) {
    NodeRows.Builder rows = new NodeRows.Builder();
    for (int node = 0; node < ids.size(); node++) {
      long key = NodeIds.keyOfPosition(node, ids.size());
      features.addRow(
          node, table, model.encoding().features(), rows.add(key, ids.get(node), null, false, 0));
    }
    return LinkedGraph.inMemory(
        rows.build(), src, dst, model.weighted() ? weights : null, 1, LinkedGraph.NO_HUBS);
  }

  private Graph edges(int[] from, int[] to, float @Nullable [] given) {
    if (from.length != to.length) {
      throw new UserException("src and dst differ in length. Give each edge both of its ends.");
    }
    for (int i = 0; i < from.length; i++) {
      if (Math.min(from[i], to[i]) < 0 || Math.max(from[i], to[i]) >= ids.size()) {
        throw UserException.of(
            "Edge %d joins %d and %d, but there are %d nodes. Number them from 0.",
            i, from[i], to[i], ids.size());
      }
    }
    return new Graph(ids, features, from, to, given);
  }

  private static Graph numbered(int nodes, Features features) {
    List<String> ids = IntStream.range(0, nodes).mapToObj(Integer::toString).toList();
    return new Graph(ids, features, new int[0], new int[0], null);
  }

  private static void add(int node, int column, float value, int width, SparseMatrix out) {
    if (column < 0 || column >= width || !Float.isFinite(value)) {
      throw UserException.of(
          "Node %d has %s in feature %d. Give finite values for features 0 to %d.",
          node, value, column, width - 1);
    }
    out.addUnlessZero(column, value);
  }
}
