package org.auxin.model;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.graph.NodeOutputs;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.math.Matrix;
import org.auxin.math.Softmax;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.table.encode.Featurizer;
import org.auxin.table.encode.TableLayout;

/**
 * A saved graph network that predicts with no SparkSession and no Spark on the class path. It is
 * safe for any number of threads. Results come in the order of the {@link Graph}'s nodes. The
 * methods that take arrays are short for those that take the graph of these arrays.
 */
public final class GraphPredictor {
  private final StoredGraph model;
  private final Optional<Featurizer> table;

  private GraphPredictor(StoredModel stored) {
    model = StoredGraph.of(stored);
    table = stored.spec().table().map(TableLayout::featurizer);
  }

  /**
   * Loads a model folder from the local file system.
   *
   * @throws IllegalArgumentException if it holds no sound graph model
   */
  public static GraphPredictor load(Path folder) throws IOException {
    return new GraphPredictor(
        ModelFolder.expect(StoredGraph.KIND, ModelFolder.read(folder), folder.toString()));
  }

  /** The length of a node's feature row; 0 if the model takes {@link Graph#ofIds}. */
  public int features() {
    return model.encoding().features();
  }

  /**
   * The columns that a {@link TableRow} must have; empty if the model was not trained on a table.
   */
  public List<String> columns() {
    return table.map(Featurizer::columns).orElse(List.of());
  }

  /** The classes, in the order of the probabilities; empty for a regression. */
  public List<String> labels() {
    return model.labels().names();
  }

  /** Each node's label. */
  public String[] classify(Graph graph) {
    return Arrays.stream(probabilities(graph))
        .map(row -> labels().get(Softmax.argmax(row)))
        .toArray(String[]::new);
  }

  public String[] classify(float[][] features, int[] src, int[] dst) {
    return classify(Graph.of(features).withEdges(src, dst));
  }

  public String[] classify(int[][] columns, float[][] values, int[] src, int[] dst) {
    return classify(Graph.of(columns, values).withEdges(src, dst));
  }

  /** Each node's probability of each class. */
  public double[][] probabilities(Graph graph) {
    if (!model.isClassifier()) {
      throw new UserException("This model is a regression. Call regress.");
    }
    Matrix logits = run(graph, false).outputs();
    return IntStream.range(0, logits.rows)
        .mapToObj(node -> Softmax.of(logits, node))
        .toArray(double[][]::new);
  }

  public double[][] probabilities(float[][] features, int[] src, int[] dst) {
    return probabilities(Graph.of(features).withEdges(src, dst));
  }

  public double[][] probabilities(int[][] columns, float[][] values, int[] src, int[] dst) {
    return probabilities(Graph.of(columns, values).withEdges(src, dst));
  }

  /** A regression's value for each node. */
  public double[] regress(Graph graph) {
    if (model.isClassifier()) {
      throw new UserException("This model is a classifier. Call classify or probabilities.");
    }
    return Arrays.stream(run(graph, false).outputs().toDoubles()).map(model::value).toArray();
  }

  /** Each node's values in the last hidden layer. Nodes that the model finds alike lie close. */
  public float[][] embed(Graph graph) {
    Matrix hidden = run(graph, true).hidden();
    return IntStream.range(0, hidden.rows)
        .mapToObj(node -> hidden.slice(node, 1).copy().data)
        .toArray(float[][]::new);
  }

  /** With one community and no labels, the rows keep the order of the nodes. */
  private NodeOutputs run(Graph graph, boolean hidden) {
    LinkedGraph linked = graph.linked(model, table);
    return model
        .outputs(linked, linked.partition(0, false), hidden)
        .collect((i, own) -> own)
        .get(0);
  }
}
