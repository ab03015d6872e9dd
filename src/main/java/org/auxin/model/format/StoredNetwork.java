package org.auxin.model.format;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.auxin.config.Settings;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.network.Inference;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.train.ConfigResolver;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Selected;

/** A trained network as a model folder holds it, ready to predict on any number of threads. */
public final class StoredNetwork {
  public static final String KIND = "network";

  /** The most rows to pass to {@link #outputs} at once. */
  public static final int BATCH_ROWS = 128;

  private final TrainedNetwork model;
  private final Labels labels;

  /** Buffers that no thread is using. */
  private final Queue<Inference> idle = new ConcurrentLinkedQueue<>();

  public StoredNetwork(StoredModel stored) {
    JsonObject details = stored.detailsObject();
    int[] input = Json.GSON.fromJson(details.get("inputShape"), int[].class);
    labels = labels(details);
    Network network =
        Network.of(
            ConfigResolver.restore(stored.settings()),
            new Shape(input[0], input[1], input[2]),
            Math.max(1, labels.names().size()));
    float[] weights = new float[network.parameters()];
    for (ParameterSpec spec : network.parameterSpecs()) {
      spec.in(weights).copyFrom(stored.weights().matrix(spec.name()));
    }
    Scaling scaling =
        new Scaling(
            stored.weights().floats("scaling.mean"),
            stored.weights().floats("scaling.factor"),
            details.get("targetMean").getAsDouble(),
            details.get("targetDeviation").getAsDouble());
    model = new TrainedNetwork(network, scaling, weights);
  }

  /** The content of the model folder for a run's outcome. */
  public static StoredModel store(
      Selected<TrainedNetwork> outcome,
      Labels labels,
      Settings settings,
      String layout,
      String metrics) {
    TrainedNetwork model = outcome.model();
    Shape input = model.network().blocks().input();
    JsonObject details = new JsonObject();
    details.add(
        "inputShape",
        Json.GSON.toJsonTree(List.of(input.height(), input.width(), input.channels())));
    details.add("labels", Json.GSON.toJsonTree(labels.names()));
    details.addProperty("labelType", labels.type().name().toLowerCase(Locale.ROOT));
    details.addProperty("targetMean", model.scaling().targetMean());
    details.addProperty("targetDeviation", model.scaling().targetDeviation());
    if (!outcome.divergence().isEmpty()) {
      details.addProperty(StoredModel.DIVERGENCE, outcome.divergence());
    }
    Bundle weights =
        new Bundle()
            .put("scaling.mean", model.scaling().means())
            .put("scaling.factor", model.scaling().factors());
    for (ParameterSpec spec : model.network().parameterSpecs()) {
      int rows = model.network().rule().storedRows(spec, model.weights());
      weights.put(spec.name(), spec.in(model.weights()).top(rows));
    }
    long seed = ConfigResolver.restore(settings).seed();
    return new StoredModel(KIND, seed, settings, details.toString(), layout, weights, metrics);
  }

  public TrainedNetwork model() {
    return model;
  }

  public Labels labels() {
    return labels;
  }

  public int features() {
    return model.network().inputs();
  }

  public boolean isClassifier() {
    return !labels.names().isEmpty();
  }

  /** For each row a score for each class, or the one predicted value in the label's units. */
  public double[][] outputs(List<? extends Row> rows) {
    Matrix inputs = new Matrix(rows.size(), features());
    float[] values = new float[features()];
    for (int i = 0; i < inputs.rows; i++) {
      rows.get(i).copyTo(values, 0);
      model.scaling().apply(values);
      System.arraycopy(values, 0, inputs.data, inputs.start(i), values.length);
    }
    Network network = model.network();
    Inference inference =
        Objects.requireNonNullElseGet(
            idle.poll(), () -> network.rule().inference(network.blocks()));
    Matrix outputs = inference.outputs(model.weights(), inputs);
    double[][] result = new double[outputs.rows][outputs.columns];
    for (int i = 0; i < outputs.rows; i++) {
      for (int j = 0; j < outputs.columns; j++) {
        result[i][j] = model.scaling().label(outputs.get(i, j));
      }
    }
    idle.add(inference);
    return result;
  }

  static Labels labels(JsonObject details) {
    return new Labels(
        details.getAsJsonArray("labels").asList().stream().map(JsonElement::getAsString).toList(),
        Labels.Type.valueOf(details.get("labelType").getAsString().toUpperCase(Locale.ROOT)));
  }
}
