package org.auxin.model.format;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BiConsumer;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.layer.Architecture;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Predictions;
import org.auxin.layer.Shape;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.network.Batch;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.Vocabulary;
import org.auxin.network.restore.Embedder;
import org.auxin.network.restore.Rules;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.table.encode.InputSpec;

/** A trained network as a model folder holds it, ready to predict on any number of threads. */
public final class StoredNetwork {
  public static final String KIND = "network";

  /** The most rows to pass to {@link #outputs} at once. */
  public static final int BATCH_ROWS = 128;

  private static final int WIDE_ROW = 1 << 15;
  private static final String BINS = "bins";
  private static final String EDGES = "encoding.edges";
  private static final String MEMBERS = "members";
  private static final String INTEGERS = "integerLabels";

  private final TrainedNetwork model;
  private final Labels labels;

  /** Buffers that no thread is using. */
  private final Queue<BiConsumer<RowBlock, BiConsumer<Batch, Matrix>>> idle =
      new ConcurrentLinkedQueue<>();

  private final Queue<Embedder> idleEmbedders = new ConcurrentLinkedQueue<>();
  private final Settings settings;

  public StoredNetwork(StoredModel stored) {
    settings = stored.settings();
    JsonObject details = stored.detailsObject();
    int[] input = Json.GSON.fromJson(details.get("inputShape"), int[].class);
    labels = labels(details);
    Network network =
        Rules.network(
            stored.settings(),
            new Shape(input[0], input[1], input[2]),
            Math.max(1, labels.names().size()));
    Bundle tensors = stored.weights();
    Scaling scaling =
        new Scaling(
            details.has(BINS)
                ? new PiecewiseEncoding(
                    tensors.floats(EDGES), Json.GSON.fromJson(details.get(BINS), int[].class))
                : null,
            tensors.floats("scaling.mean"),
            tensors.floats("scaling.factor"),
            details.get("targetMean").getAsDouble(),
            details.get("targetDeviation").getAsDouble(),
            Vocabulary.in(tensors).orElse(null));
    List<TrainedNetwork> members = new ArrayList<>();
    int count = details.has(MEMBERS) ? details.get(MEMBERS).getAsInt() : 1;
    for (int member = 0; member < count; member++) {
      float[] weights = new float[network.parameters()];
      for (ParameterSpec spec : network.parameterSpecs()) {
        spec.in(weights).copyFrom(tensors.matrix(tensorName(member, spec)));
      }
      members.add(new TrainedNetwork(network, scaling, weights));
    }
    model = TrainedNetwork.of(members);
  }

  /** Whether the model is a network with an encoding, a vocabulary or several members. */
  static boolean needsVersion3(StoredModel model) {
    JsonObject details = model.detailsObject();
    return model.kind().equals(KIND)
        && (details.has(BINS)
            || details.has(MEMBERS)
            || Vocabulary.in(model.weights()).isPresent());
  }

  /** Whether the model is a network with strides, blocks or other layers that version 4 lacks. */
  static boolean needsVersion5(StoredModel model) {
    return model.kind().equals(KIND)
        && !Architecture.parse(model.settings().get(NetworkOptions.LAYERS)).isOfVersion4();
  }

  private static String tensorName(int member, ParameterSpec spec) {
    return member == 0 ? spec.name() : MEMBERS + "." + member + "." + spec.name();
  }

  /** The content of the model folder for a run's outcome. */
  public static StoredModel store(
      Selected<TrainedNetwork> outcome,
      Labels labels,
      Settings settings,
      InputSpec rows,
      String metrics) {
    TrainedNetwork model = outcome.model();
    Shape input = model.network().blocks().input();
    JsonObject details = new JsonObject();
    details.add(
        "inputShape",
        Json.GSON.toJsonTree(List.of(input.height(), input.width(), input.channels())));
    details.add("labels", Json.GSON.toJsonTree(labels.names()));
    details.addProperty("labelType", labels.type().name().toLowerCase(Locale.ROOT));
    if (labels.integers()) {
      details.addProperty(INTEGERS, true);
    }
    details.addProperty("targetMean", model.scaling().targetMean());
    details.addProperty("targetDeviation", model.scaling().targetDeviation());
    if (!outcome.divergence().isEmpty()) {
      details.addProperty(StoredModel.DIVERGENCE, outcome.divergence());
    }
    Bundle weights =
        new Bundle()
            .put("scaling.mean", model.scaling().means())
            .put("scaling.factor", model.scaling().factors());
    PiecewiseEncoding encoding = model.scaling().encoding();
    if (encoding != null) {
      details.add(BINS, Json.GSON.toJsonTree(encoding.bins()));
      weights.put(EDGES, encoding.edges());
    }
    Vocabulary vocabulary = model.scaling().sparse();
    if (vocabulary != null) {
      vocabulary.toBundle().tensors().forEach(weights::put);
    }
    List<TrainedNetwork> members = model.members();
    if (members.size() > 1) {
      details.addProperty(MEMBERS, members.size());
    }
    for (int member = 0; member < members.size(); member++) {
      float[] own = members.get(member).weights();
      for (ParameterSpec spec : model.network().parameterSpecs()) {
        weights.put(
            tensorName(member, spec),
            spec.in(own).top(model.network().rule().storedRows(spec, own)));
      }
    }
    long seed = settings.get(CommonFlags.SEED.option());
    return new StoredModel(KIND, seed, settings, details.toString(), rows, weights, metrics);
  }

  public TrainedNetwork model() {
    return model;
  }

  public Labels labels() {
    return labels;
  }

  public int features() {
    return model.scaling().features();
  }

  /** The rows to pass at once: {@link #BATCH_ROWS}, or fewer if they are large images. */
  public int batchRows() {
    return model.scaling().sparse() != null || features() <= WIDE_ROW
        ? BATCH_ROWS
        : Math.min(BATCH_ROWS, Predictions.rowsAtOnce(model.network().blocks().trace(0)));
  }

  public boolean isClassifier() {
    return !labels.names().isEmpty();
  }

  /** For each row a score for each class, or the one predicted value in the label's units. */
  public double[][] outputs(List<? extends Row> rows) {

    List<double[]> result = new ArrayList<>();
    var predictor = Objects.requireNonNullElseGet(idle.poll(), model::visitor);
    predictor.accept(
        block(rows),
        (batch, outputs) -> {
          for (int row = 0; row < outputs.rows; row++) {
            result.add(model.scaling().labels(outputs, row));
          }
        });
    idle.add(predictor);
    return result.toArray(new double[0][]);
  }

  /** For each row its {@link #outputs}, and after them its last hidden layer. */
  public double[][] outputsAndEmbeddings(List<? extends Row> rows) {
    Embedder embedder =
        Objects.requireNonNullElseGet(idleEmbedders.poll(), () -> new Embedder(model, settings));
    double[][] all = embedder.of(block(rows));
    idleEmbedders.add(embedder);
    return all;
  }

  /** The last hidden layer alone. */
  public float[][] embeddings(List<? extends Row> rows) {
    return Arrays.stream(outputsAndEmbeddings(rows))
        .map(
            all ->
                DoubleVectors.rounded(
                    Arrays.copyOfRange(all, model.network().outputs(), all.length)))
        .toArray(float[][]::new);
  }

  /** Refuses a network that gives no embeddings. */
  public void requireEmbeddings() {
    embeddings(List.of());
  }

  private RowBlock block(List<? extends Row> rows) {
    RowBlock.Builder block = new RowBlock.Builder(features());
    rows.forEach(row -> block.add(0, row, 0));
    return block.build();
  }

  static Labels labels(JsonObject details) {
    return new Labels(
        details.getAsJsonArray("labels").asList().stream().map(JsonElement::getAsString).toList(),
        Labels.Type.valueOf(details.get("labelType").getAsString().toUpperCase(Locale.ROOT)),
        details.has(INTEGERS));
  }
}
