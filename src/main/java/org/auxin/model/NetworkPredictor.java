package org.auxin.model;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.error.UserException;
import org.auxin.image.EncodedImage;
import org.auxin.image.Picture;
import org.auxin.layer.Shape;
import org.auxin.math.Row;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.table.encode.Featurizer;
import org.auxin.table.encode.TableLayout;

/**
 * A saved network that predicts with no SparkSession and no Spark on the class path. It is safe for
 * any number of threads. A row is a {@link TableRow} if the model was trained on a table, or its
 * unscaled features; many rows in one call are much faster than one row in each of many.
 */
public final class NetworkPredictor {
  private final StoredNetwork network;

  private final Optional<Featurizer> table;

  /** The place of the label that it answers for. */
  private final int label;

  /** Whether it is one of several that has yet to be chosen. */
  private final boolean undecided;

  private NetworkPredictor(
      StoredNetwork network, Optional<Featurizer> table, int label, boolean undecided) {
    this.network = network;
    this.table = table;
    this.label = label;
    this.undecided = undecided;
  }

  /**
   * Loads a model folder from the local file system.
   *
   * @throws IllegalArgumentException if it holds no sound network model
   */
  public static NetworkPredictor load(Path folder) throws IOException {
    StoredModel stored =
        ModelFolder.expect(StoredNetwork.KIND, ModelFolder.read(folder), folder.toString());
    StoredNetwork network = new StoredNetwork(stored);
    return new NetworkPredictor(
        network,
        stored.spec().table().map(TableLayout::featurizer),
        0,
        network.head().targets().labels().size() > 1);
  }

  /** The names of its labels, if it was trained on a list of them; otherwise none. */
  public List<String> labelColumns() {
    return network.head().targets().names();
  }

  /** The predictor of one of the {@link #labelColumns}, which shares this one's weights. */
  public NetworkPredictor forLabel(String column) {
    if (!labelColumns().contains(column)) {
      throw UserException.of(
          "The model has no label '%s' among several. Take one of labelColumns().", column);
    }
    return new NetworkPredictor(network, table, labelColumns().indexOf(column), false);
  }

  /** Each quantile that training was asked for, by its level. */
  public SortedMap<Double, Double> quantiles(TableRow row) {
    return quantiles(row.features(table, "The row"));
  }

  /** The same for a row of features. */
  public SortedMap<Double, Double> quantiles(float[] row) {
    return quantiles(RowChecks.checked(row, 0, features()));
  }

  /**
   * The {@code baseline}, and then {@code why_COL} for each column. They add up to a regression's
   * value, or to the log odds of the predicted class.
   */
  public Map<String, Double> explain(TableRow row) {
    return explain(row.features(table, "The row"));
  }

  /**
   * The same for a row of features, whose columns are numbered from 0 unless they are a table's.
   */
  public Map<String, Double> explain(float[] row) {
    return explain(RowChecks.checked(row, 0, features()));
  }

  /** The length of a row. */
  public int features() {
    return network.features();
  }

  /** The classes, in the order of {@link #probabilities}; empty for a regression. */
  public List<String> labels() {
    return network.head().targets().labels().get(label).names();
  }

  /** A classifier's label for one row. */
  public String classify(float[] row) {
    return classify(new float[][] {row})[0];
  }

  public String[] classify(float[][] rows) {
    return classes(checked(rows));
  }

  /** A classifier's probability of each class for one row. */
  public double[] probabilities(float[] row) {
    return probabilities(new float[][] {row})[0];
  }

  public double[][] probabilities(float[][] rows) {
    return shares(checked(rows));
  }

  /**
   * A regression's value for one row: under quantiles the median, and for an autoencoder the error.
   */
  public double regress(float[] row) {
    return regress(new float[][] {row})[0];
  }

  public double[] regress(float[][] rows) {
    return values(checked(rows));
  }

  /** A classifier's label for a sparse row, whose indices count from 0 and come in any order. */
  public String classify(int[] indices, float[] values) {
    return classes(List.of(RowChecks.checked(indices, values, features())))[0];
  }

  public double[] probabilities(int[] indices, float[] values) {
    return shares(List.of(RowChecks.checked(indices, values, features())))[0];
  }

  public double regress(int[] indices, float[] values) {
    return values(List.of(RowChecks.checked(indices, values, features())))[0];
  }

  /** The columns that a {@link TableRow} must have; empty if the model was trained on vectors. */
  public List<String> columns() {
    return table.map(Featurizer::columns).orElse(List.of());
  }

  /**
   * The features of a row of a table, as training would have made them.
   *
   * @throws IllegalArgumentException if a column is not set, or holds something of another kind
   */
  public float[] encode(TableRow row) {
    float[] features = new float[features()];
    row.features(table, "The row").copyTo(features, 0);
    return features;
  }

  /**
   * The places, from 0, of the features of a table's row that are not zero. An exported model with
   * words or ids takes them as {@code indices}.
   */
  public int[] encodeIndices(TableRow row) {
    return row.features(table, "The row").sparse().columns();
  }

  /** The features at the {@link #encodeIndices}, which such a model takes as {@code values}. */
  public float[] encodeValues(TableRow row) {
    return row.features(table, "The row").sparse().values();
  }

  public String classify(TableRow row) {
    return classes(List.of(row.features(table, "The row")))[0];
  }

  public String[] classify(List<TableRow> rows) {
    return classes(encoded(rows));
  }

  public double[] probabilities(TableRow row) {
    return shares(List.of(row.features(table, "The row")))[0];
  }

  public double[][] probabilities(List<TableRow> rows) {
    return shares(encoded(rows));
  }

  public double regress(TableRow row) {
    return values(List.of(row.features(table, "The row")))[0];
  }

  public double[] regress(List<TableRow> rows) {
    return values(encoded(rows));
  }

  /** The last hidden layer for one row, as {@code auxin encode} writes it. */
  public float[] embed(float[] row) {
    return network.embeddings(checked(new float[][] {row}))[0];
  }

  /** The same for a row of a table. */
  public float[] embed(TableRow row) {
    return network.embeddings(List.of(row.features(table, "The row")))[0];
  }

  /**
   * The features of an image, turned upright and resized as training would have done.
   *
   * @param file the bytes of a PNG or JPEG file
   * @throws IllegalArgumentException if they are damaged, or the model takes no images
   */
  public float[] encodeImage(byte[] file) {
    Shape shape = network.model().network().blocks().input();
    if (shape.positions() == 1 || !Picture.canHave(shape)) {
      throw new UserException(
          "This model takes no grey or colour images. Give it rows like its training rows.");
    }
    float[] features = new float[features()];
    new Row.Bytes(new EncodedImage("The image", file).pixels(shape)).copyTo(features, 0);
    return features;
  }

  private SortedMap<Double, Double> quantiles(Row row) {
    if (network.head().quantiles().isEmpty()) {
      throw new UserException("This model has no quantiles. Train it with some, or call regress.");
    }
    double[] outputs = network.outputs(List.of(row))[0];
    SortedMap<Double, Double> all = new TreeMap<>();
    network
        .head()
        .quantiles()
        .forEach(level -> all.put(level, outputs[network.head().placeOfQuantile(level)]));
    return all;
  }

  private Map<String, Double> explain(Row row) {
    double[] shares = network.explanations(List.of(row))[0];
    Map<String, Double> named = new LinkedHashMap<>();
    network.explanationNames().forEach(name -> named.put(name, shares[named.size()]));
    return named;
  }

  private List<Row> encoded(List<TableRow> rows) {
    List<Row> features = new ArrayList<>();
    rows.forEach(row -> features.add(row.features(table, "Row " + features.size())));
    return features;
  }

  private List<Row> checked(float[][] rows) {
    return IntStream.range(0, rows.length)
        .mapToObj(i -> RowChecks.checked(rows[i], i, features()))
        .toList();
  }

  private String[] classes(List<Row> rows) {
    return outputs(rows, true)
        .map(scores -> labels().get(network.head().decision(scores, label)))
        .toArray(String[]::new);
  }

  private double[][] shares(List<Row> rows) {
    return outputs(rows, true)
        .map(scores -> network.head().probabilities(scores, label))
        .toArray(double[][]::new);
  }

  private double[] values(List<Row> rows) {
    return outputs(rows, false)
        .mapToDouble(values -> values[network.head().placeOfNumber(label)])
        .toArray();
  }

  private Stream<double[]> outputs(List<Row> rows, boolean asClasses) {
    if (undecided) {
      throw new UserException("This model has several labels. Choose one with forLabel.");
    }
    if (asClasses != network.isClassifier()) {
      throw new UserException(
          asClasses
              ? "This model is a regression. Call regress."
              : "This model is a classifier. Call classify or probabilities.");
    }

    List<double[]> outputs = new ArrayList<>();
    for (int from = 0; from < rows.size(); from += StoredNetwork.BATCH_ROWS) {
      int to = Math.min(rows.size(), from + StoredNetwork.BATCH_ROWS);
      outputs.addAll(Arrays.asList(network.outputs(rows.subList(from, to))));
    }
    return outputs.stream();
  }
}
