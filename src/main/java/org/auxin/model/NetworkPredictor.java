package org.auxin.model;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.error.UserException;
import org.auxin.math.Row;
import org.auxin.math.Softmax;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredNetwork;

/**
 * A saved network that predicts with no SparkSession and no Spark on the class path. It is safe for
 * any number of threads. Features are given unscaled, as they were in training; many rows in one
 * call are much faster than one row in each of many.
 */
public final class NetworkPredictor {
  private final StoredNetwork network;

  private NetworkPredictor(StoredNetwork network) {
    this.network = network;
  }

  /**
   * Loads a model folder from the local file system.
   *
   * @throws IllegalArgumentException if it holds no sound network model
   */
  public static NetworkPredictor load(Path folder) throws IOException {
    return new NetworkPredictor(
        new StoredNetwork(
            ModelFolder.expect(StoredNetwork.KIND, ModelFolder.read(folder), folder.toString())));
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
