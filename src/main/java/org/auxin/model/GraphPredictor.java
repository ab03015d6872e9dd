package org.auxin.model;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.graph.HaloExchange;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.CommunityBuilder;
import org.auxin.graph.data.CsrMatrix;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.NodeTable;
import org.auxin.math.Matrix;
import org.auxin.math.Softmax;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredGraph;
import org.auxin.rounds.Bundle;

/**
 * A saved graph network that predicts with no SparkSession and no Spark on the class path. It is
 * safe for any number of threads. Nodes are numbered from 0 in the order of their feature rows, and
 * edge i joins {@code src[i]} and {@code dst[i]}. Direction, repeats and self edges do not matter.
 */
public final class GraphPredictor {
  private final StoredGraph model;

  private GraphPredictor(StoredGraph model) {
    this.model = model;
  }

  /**
   * Loads a model folder from the local file system.
   *
   * @throws IllegalArgumentException if it holds no sound graph model
   */
  public static GraphPredictor load(Path folder) throws IOException {
    return new GraphPredictor(
        StoredGraph.of(
            ModelFolder.expect(StoredGraph.KIND, ModelFolder.read(folder), folder.toString())));
  }

  /** The length of a node's feature row. */
  public int features() {
    return model.network().inputs();
  }

  /** The classes, in the order of the probabilities. */
  public List<String> labels() {
    return model.labels().names();
  }

  /** Each node's label. */
  public String[] classify(float[][] features, int[] src, int[] dst) {
    return best(probabilities(features, src, dst));
  }

  /** Each node's label, from the columns and values of its non-zero features. */
  public String[] classify(int[][] columns, float[][] values, int[] src, int[] dst) {
    return best(probabilities(columns, values, src, dst));
  }

  /** Each node's probability of each class. */
  public double[][] probabilities(float[][] features, int[] src, int[] dst) {
    for (int node = 0; node < features.length; node++) {
      if (features[node].length != features()) {
        throw UserException.of(
            "Node %d has %d features, but the model takes %d. Give it rows like its training data.",
            node, features[node].length, features());
      }
    }
    int[][] columns = new int[features.length][];
    Arrays.fill(columns, IntStream.range(0, features()).toArray());
    return probabilities(columns, features, src, dst);
  }

  /** Each node's probability of each class, from its non-zero features. */
  public double[][] probabilities(int[][] columns, float[][] values, int[] src, int[] dst) {
    CsrMatrix rows = rows(columns, values);
    EdgeShard graph = edges(rows.rows(), src, dst);
    NodeTable nodeTable = NodeTable.unlabelled(new int[graph.count()], graph.degrees());
    Community whole = CommunityBuilder.inMemory(graph, rows, features(), nodeTable, 1).get(0);
    HaloExchange exchange = new HaloExchange(whole, new Bundle(), List.of());
    Matrix logits = model.network().forward(1, exchange);
    for (int layer = 2; layer <= model.network().depth(); layer++) {
      logits = model.network().forward(layer, exchange);
    }
    double[][] probabilities = new double[whole.size()][];
    for (int row = 0; row < whole.size(); row++) {
      probabilities[whole.nodes()[row]] = Softmax.of(logits, row);
    }
    return probabilities;
  }

  private String[] best(double[][] probabilities) {
    return Arrays.stream(probabilities)
        .map(row -> labels().get(Softmax.argmax(row)))
        .toArray(String[]::new);
  }

  private CsrMatrix rows(int[][] columns, float[][] values) {
    if (columns.length != values.length
        || IntStream.range(0, values.length).anyMatch(i -> columns[i].length != values[i].length)) {
      throw new UserException("Columns and values differ in length. Give each value a column.");
    }
    CsrMatrix.Builder rows = new CsrMatrix.Builder();
    for (int node = 0; node < values.length; node++) {
      for (int i = 0; i < values[node].length; i++) {
        if (columns[node][i] < 0
            || columns[node][i] >= features()
            || !Float.isFinite(values[node][i])) {
          throw UserException.of(
              "Node %d has %s in feature %d. Give finite values for features 0 to %d.",
              node, values[node][i], columns[node][i], features() - 1);
        }
        if (values[node][i] != 0) {
          rows.add(columns[node][i], values[node][i]);
        }
      }
      rows.endRow();
    }
    return rows.build();
  }

  private static EdgeShard edges(int nodes, int[] src, int[] dst) {
    if (src.length != dst.length) {
      throw new UserException("src and dst differ in length. Give each edge both of its ends.");
    }
    long[] pairs = new long[2 * src.length];
    for (int i = 0; i < src.length; i++) {
      if (Math.min(src[i], dst[i]) < 0 || Math.max(src[i], dst[i]) >= nodes) {
        throw UserException.of(
            "Edge %d joins %d and %d, but there are %d nodes. Number them from 0.",
            i, src[i], dst[i], nodes);
      }
      pairs[2 * i] = EdgeShard.pair(src[i], dst[i]);
      pairs[2 * i + 1] = EdgeShard.pair(dst[i], src[i]);
    }
    return EdgeShard.of(0, nodes, pairs);
  }
}
