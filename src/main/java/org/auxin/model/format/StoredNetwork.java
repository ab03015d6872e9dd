package org.auxin.model.format;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BiConsumer;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Architecture;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Predictions;
import org.auxin.layer.Shape;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.network.Batch;
import org.auxin.network.LossOptions;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Refusal;
import org.auxin.network.Scaling;
import org.auxin.network.TargetScale;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.Vocabulary;
import org.auxin.network.means.LabelMeans;
import org.auxin.network.means.MeanGroup;
import org.auxin.network.restore.Embedder;
import org.auxin.network.restore.Explainer;
import org.auxin.network.restore.InputColumns;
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
  private static final String MEANS = "labelMeans";
  private static final String OUTPUTS = "outputs";

  private final TrainedNetwork model;
  private final Head head;
  private final LabelMeans means;
  private final InputSpec spec;

  /** Buffers that no thread is using. */
  private final Queue<BiConsumer<RowBlock, BiConsumer<Batch, Matrix>>> idle =
      new ConcurrentLinkedQueue<>();

  private final Queue<Embedder> idleEmbedders = new ConcurrentLinkedQueue<>();
  private final Queue<Explainer> idleExplainers = new ConcurrentLinkedQueue<>();
  private final Settings settings;

  public StoredNetwork(StoredModel stored) {
    settings = stored.settings();
    JsonObject details = stored.detailsObject();
    int[] input = Json.GSON.fromJson(details.get("inputShape"), int[].class);
    spec = stored.spec();
    head = Head.of(settings, Targets.in(details));
    means =
        details.has(MEANS)
            ? LabelMeans.in(
                List.of(Json.GSON.fromJson(details.get(MEANS), MeanGroup[].class)),
                stored.weights())
            : LabelMeans.NONE;
    Network network =
        Rules.network(
            stored.settings(),
            new Shape(input[0], input[1], input[2]),
            details.has(OUTPUTS) ? details.get(OUTPUTS).getAsInt() : head.width());
    Bundle tensors = stored.weights();
    Scaling scaling =
        new Scaling(
            details.has(BINS)
                ? new PiecewiseEncoding(
                    tensors.floats(EDGES), Json.GSON.fromJson(details.get(BINS), int[].class))
                : null,
            tensors.floats("scaling.mean"),
            tensors.floats("scaling.factor"),
            new TargetScale(
                numbers(details.get("targetMean")), numbers(details.get("targetDeviation"))),
            Vocabulary.in(tensors).orElse(null));
    List<TrainedNetwork> members = new ArrayList<>();
    int count = details.has(MEMBERS) ? details.get(MEMBERS).getAsInt() : 1;
    for (int member = 0; member < count; member++) {
      float[] weights = new float[network.parameters()];
      for (ParameterSpec part : network.parameterSpecs()) {
        part.in(weights).copyFrom(tensors.matrix(tensorName(member, part)));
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

  /**
   * Whether the model is a network with label means, a threshold, or other outputs than one label's
   * plain ones.
   */
  static boolean needsVersion6(StoredModel model) {
    return model.kind().equals(KIND)
        && (model.detailsObject().has(MEANS)
            || model.settings().has(Head.THRESHOLD)
            || !(LossOptions.loss(model.settings()) instanceof PlainLoss));
  }

  /** The same network with a threshold of its own, or with the one that it has if that is 0. */
  public static StoredModel withThreshold(StoredModel model, double threshold) {
    if (threshold == 0) {
      return model;
    }
    if (!model.kind().equals(KIND)) {
      throw UserException.of(
          "--threshold is for a network, and this is a %s model. Leave it out.", model.kind());
    }
    Settings settings = model.settings().with(Head.THRESHOLD.key(), threshold);
    Head.of(settings, Targets.in(model.detailsObject())).checked();
    return new StoredModel(
        KIND,
        model.seed(),
        settings,
        model.details(),
        model.spec(),
        model.weights(),
        model.metrics());
  }

  /** One number stands alone, and any other count of them in a list. */
  private static double[] numbers(JsonElement json) {
    return json.isJsonArray()
        ? Json.GSON.fromJson(json, double[].class)
        : new double[] {json.getAsDouble()};
  }

  private static JsonElement json(double[] numbers) {
    return numbers.length == 1 ? Json.GSON.toJsonTree(numbers[0]) : Json.GSON.toJsonTree(numbers);
  }

  private static String tensorName(int member, ParameterSpec spec) {
    return member == 0 ? spec.name() : MEMBERS + "." + member + "." + spec.name();
  }

  /** The content of the model folder for a network of one label, without label means. */
  public static StoredModel store(
      Selected<TrainedNetwork> outcome,
      Labels labels,
      Settings settings,
      InputSpec rows,
      String metrics) {
    return store(outcome, Targets.of(labels), LabelMeans.NONE, settings, rows, metrics);
  }

  /** The content of the model folder for a run's outcome. */
  public static StoredModel store(
      Selected<TrainedNetwork> outcome,
      Targets targets,
      LabelMeans means,
      Settings settings,
      InputSpec rows,
      String metrics) {
    TrainedNetwork model = outcome.model();
    Shape input = model.network().blocks().input();
    JsonObject details = new JsonObject();
    details.add(
        "inputShape",
        Json.GSON.toJsonTree(List.of(input.height(), input.width(), input.channels())));
    targets.addTo(details);
    details.add("targetMean", json(model.scaling().targets().means()));
    details.add("targetDeviation", json(model.scaling().targets().deviations()));
    if (model.scaling().targets().isInputs()) {
      details.addProperty(OUTPUTS, model.network().outputs());
    }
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
    if (!means.isEmpty()) {
      details.add(MEANS, Json.GSON.toJsonTree(means.groups()));
      means.addTo(weights);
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

  /** The classes of its only label, or of its first. */
  public Labels labels() {
    return head.targets().first();
  }

  public Head head() {
    return head;
  }

  /** Those that turn a row into the features that {@link #model} takes. */
  public LabelMeans means() {
    return means;
  }

  /** The length of a row, before any label means. */
  public int features() {
    return model.scaling().features() - means.features();
  }

  /** The rows to pass at once: {@link #BATCH_ROWS}, or fewer if they are large images. */
  public int batchRows() {
    return model.scaling().sparse() != null || features() <= WIDE_ROW
        ? BATCH_ROWS
        : Math.min(BATCH_ROWS, Predictions.rowsAtOnce(model.network().blocks().trace(0)));
  }

  public boolean isClassifier() {
    return head.classifies();
  }

  /** For each row its {@link TrainedNetwork#predictions}, which the {@link #head} reads. */
  public double[][] outputs(List<? extends Row> rows) {

    List<double[]> result = new ArrayList<>();
    var predictor = Objects.requireNonNullElseGet(idle.poll(), model::visitor);
    predictor.accept(
        block(rows),
        (batch, outputs) -> {
          for (int row = 0; row < outputs.rows; row++) {
            result.add(model.predictions(outputs.slice(row, 1).toDoubles(), batch.inputs(), row));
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
        .map(all -> DoubleVectors.rounded(Arrays.copyOfRange(all, head.width(), all.length)))
        .toArray(float[][]::new);
  }

  /** Refuses a network that gives no embeddings. */
  public void requireEmbeddings() {
    embeddings(List.of());
  }

  /** The names of an explanation's parts. It refuses a network that gives none. */
  public List<String> explanationNames() {
    explanations(List.of());
    return Stream.concat(
            Stream.of("baseline"),
            InputColumns.names(spec, features()).stream().map(column -> "why_" + column))
        .toList();
  }

  /**
   * For each row a baseline and each column's share, which add up to its number, or to the log odds
   * of its predicted class.
   */
  public double[][] explanations(List<? extends Row> rows) {
    Explainer explainer =
        Objects.requireNonNullElseGet(
            idleExplainers.poll(),
            () ->
                explainer(
                    outputs ->
                        head.classifies() ? head.decision(outputs, 0) : head.placeOfNumber(0)));
    double[][] shares = rows.isEmpty() ? new double[0][] : explainer.of(block(rows));
    idleExplainers.add(explainer);
    return shares;
  }

  /**
   * Explains the class or the number at the place that a function gives, for rows that have their
   * label means.
   */
  public Explainer explainer(ToIntFunction<double[]> explained) {
    if (head.targets().labels().size() > 1) {
      throw Refusal.EXPLAINED_LABELS.exception();
    }
    return new Explainer(model, settings, InputColumns.of(spec, means, model.scaling()), explained);
  }

  private RowBlock block(List<? extends Row> rows) {
    RowBlock.Builder block = new RowBlock.Builder(features());
    rows.forEach(row -> block.add(0, row, 0));
    return means.addedTo(block.build(), spec);
  }
}
