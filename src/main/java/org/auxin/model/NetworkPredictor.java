package org.auxin.model;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.error.UserException;
import org.auxin.math.Row;
import org.auxin.math.Softmax;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.table.FeatureEncoder;
import org.auxin.table.TableLayout;
import org.jspecify.annotations.Nullable;

/**
 * A saved network that predicts with no SparkSession and no Spark on the class path. It is safe for
 * any number of threads. A row is a {@link TableRow} if the model was trained on a table, or its
 * unscaled features; many rows in one call are much faster than one row in each of many.
 */
public final class NetworkPredictor {
  private final StoredNetwork network;

  private final List<String> columns;
  private final @Nullable FeatureEncoder encoder;

  private NetworkPredictor(StoredModel stored) {
    network = new StoredNetwork(stored);
    Optional<TableLayout> table = TableLayout.in(stored.layout());
    columns = table.map(TableLayout::featureColumns).orElse(List.of());
    encoder = table.map(TableLayout::encoder).orElse(null);
  }

  /**
   * Loads a model folder from the local file system.
   *
   * @throws IllegalArgumentException if it holds no sound network model
   */
  public static NetworkPredictor load(Path folder) throws IOException {
    return new NetworkPredictor(
        ModelFolder.expect(StoredNetwork.KIND, ModelFolder.read(folder), folder.toString()));
  }

  /** The length of a row. */
  public int features() {
    return network.features();
  }

  /** The classes, in the order of {@link #probabilities}; empty for a regression. */
  public List<String> labels() {
    return network.labels().names();
  }

  /** A classifier's label for one row. */
  public String classify(float[] row) {
    return classify(new float[][] {row})[0];
  }

  public String[] classify(float[][] rows) {
    return outputs(rows, true)
        .map(scores -> labels().get(Softmax.argmax(scores)))
        .toArray(String[]::new);
  }

  /** A classifier's probability of each class for one row. */
  public double[] probabilities(float[] row) {
    return probabilities(new float[][] {row})[0];
  }

  public double[][] probabilities(float[][] rows) {
    return outputs(rows, true).map(Softmax::of).toArray(double[][]::new);
  }

  /** A regression's value for one row. */
  public double regress(float[] row) {
    return regress(new float[][] {row})[0];
  }

  public double[] regress(float[][] rows) {
    return outputs(rows, false).mapToDouble(values -> values[0]).toArray();
  }

  /** The columns that a {@link TableRow} must have; empty if the model was trained on vectors. */
  public List<String> columns() {
    return columns;
  }

  /**
   * The features of a row of a table, as training would have made them.
   *
   * @throws IllegalArgumentException if a column is not set, or holds something of another kind
   */
  public float[] encode(TableRow row) {
    return encode(row, "The row");
  }

  public String classify(TableRow row) {
    return classify(encode(row));
  }

  public String[] classify(List<TableRow> rows) {
    return classify(encoded(rows));
  }

  public double[] probabilities(TableRow row) {
    return probabilities(encode(row));
  }

  public double[][] probabilities(List<TableRow> rows) {
    return probabilities(encoded(rows));
  }

  public double regress(TableRow row) {
    return regress(encode(row));
  }

  public double[] regress(List<TableRow> rows) {
    return regress(encoded(rows));
  }

  private float[][] encoded(List<TableRow> rows) {
    List<float[]> features = new ArrayList<>();
    rows.forEach(row -> features.add(encode(row, "Row " + features.size())));
    return features.toArray(float[][]::new);
  }

  private float[] encode(TableRow row, String place) {
    if (encoder == null) {
      throw new UserException(
          "This model was trained on vectors, so it knows no columns. Give it a float[].");
    }
    return Objects.requireNonNull(encoder.encode(row.cells(columns, place)));
  }

  private Stream<double[]> outputs(float[][] rows, boolean asClasses) {
    if (asClasses != network.isClassifier()) {
      throw new UserException(
          asClasses
              ? "This model is a regression. Call regress."
              : "This model is a classifier. Call classify or probabilities.");
    }
    List<Row> checked =
        IntStream.range(0, rows.length)
            .mapToObj(i -> RowChecks.checked(rows[i], i, features()))
            .toList();
    List<double[]> outputs = new ArrayList<>();
    for (int from = 0; from < rows.length; from += StoredNetwork.BATCH_ROWS) {
      int to = Math.min(rows.length, from + StoredNetwork.BATCH_ROWS);
      outputs.addAll(Arrays.asList(network.outputs(checked.subList(from, to))));
    }
    return outputs.stream();
  }
}
