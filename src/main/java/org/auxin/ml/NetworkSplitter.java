package org.auxin.ml;

import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Caller;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.math.Backend;
import org.auxin.model.format.Json;
import org.auxin.model.format.Metrics;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.StoredSplit;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.rule.Backprop;
import org.auxin.network.split.FineTuning;
import org.auxin.network.split.RePurpose;
import org.auxin.network.split.SplitFlags;
import org.auxin.network.train.ConfigResolver;
import org.auxin.network.train.NetworkFlags;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.History;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TimeSpent;
import org.auxin.rounds.Traffic;
import org.auxin.spark.TaskSlots;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.runner.PeerRequirements;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SparkFit;
import org.auxin.spark.runner.StageTransport;
import org.auxin.spark.runner.Transport;
import org.jspecify.annotations.Nullable;

/**
 * Divides a trained network's units among workers and prunes the weights between them, as {@code
 * auxin split} does, by Abdi's RePurpose. The result is an ordinary model, which can also {@link
 * NetworkModel#transformOnPeers}.
 */
public final class NetworkSplitter {
  private final CallerMessages messages =
      new CallerMessages(SplitFlags.ALL).naming("--workers", "workers");
  private Settings flags;
  private Settings options = Settings.DEFAULTS;
  private @Nullable String labelCol;

  public NetworkSplitter(int workers) {
    flags = Settings.DEFAULTS.with("workers", workers);
  }

  /** Adds one setting, such as {@code split.crossing}; {@code auxin methods} lists them. */
  public NetworkSplitter setOption(String key, String value) {
    options = options.with(key, value);
    return this;
  }

  /**
   * Names the labels for fine-tuning. By default they are the model's, or else in {@code label}.
   */
  public NetworkSplitter setLabelCol(String value) {
    labelCol = value;
    return this;
  }

  /** The passes of fine-tuning over the rows. */
  public NetworkSplitter setEpochs(int value) {
    return with(NetworkFlags.EPOCHS, value);
  }

  public NetworkSplitter setLearningRate(double value) {
    return with(LearningRate.FLAG, value);
  }

  /** The partitions that fine-tune, which need not be as many as the workers. */
  public NetworkSplitter setPartitions(int value) {
    return with(CommonFlags.PARTITIONS, value);
  }

  public NetworkSplitter setSeed(long value) {
    return with(CommonFlags.SEED, value);
  }

  /**
   * Checks the settings, as {@code split} does first.
   *
   * @throws IllegalArgumentException naming the cause and the remedy
   */
  public void validate() {
    messages.run(this::method);
  }

  /** Assigns and prunes, on the driver. The result has the model's params. */
  public <M extends NetworkModel<M>> M split(M model) {
    return messages.call(() -> run(model, null));
  }

  /**
   * Assigns and prunes, and then fine-tunes on labelled rows with the pruned weights held at zero.
   */
  public <M extends NetworkModel<M>> M split(M model, Dataset<?> data) {
    return messages.call(() -> run(model, data));
  }

  private <T> NetworkSplitter with(Flag<T> flag, T value) {
    flags =
        value.equals(flag.unset())
            ? flags.without(List.of(flag.option()))
            : flags.with(flag.option().key(), value);
    return this;
  }

  private RePurpose method() {
    SplitFlags.ALL.forEach(flag -> flags.get(flag.option()));
    return RePurpose.ENTRY.create(
        options.resolve(RePurpose.OPTIONS).with("workers", flags.get(SplitFlags.WORKERS.option())));
  }

  private <M extends NetworkModel<M>> M run(M model, @Nullable Dataset<?> data) {
    RePurpose method = method();
    TrainedNetwork plain = plain(model.network().model());
    long start = System.nanoTime();
    RePurpose.Result result = method.apply(plain.network().blocks(), plain.weights());
    TrainedNetwork pruned = new TrainedNetwork(plain.network(), plain.scaling(), result.weights());
    History none =
        new History(
            (System.nanoTime() - start) / 1e9,
            0,
            Traffic.NONE,
            TimeSpent.NONE,
            List.of(),
            Map.of());
    SparkFit.Result<TrainedNetwork> tuned =
        data == null
            ? new SparkFit.Result<>(
                pruned, Metrics.of(none, Evaluation.NONE, Backend.get().description(), "driver", 1))
            : fineTune(model, data, pruned, result.pruned());
    JsonObject metrics = Json.object(tuned.metrics());
    Json.addAll(metrics, result.assignment().counts(tuned.model()));
    metrics.addProperty("eta2", result.eta2());
    Map<String, String> settings = new TreeMap<>(model.settings());
    settings.putAll(options.resolve(RePurpose.OPTIONS).asMap());
    settings.put(MethodAxis.RULE.key(), Backprop.ENTRY.name());
    StoredModel stored =
        StoredNetwork.store(
            new Selected<>(tuned.model(), ""),
            model.network().labels(),
            new Settings(settings),
            model.stored.spec(),
            Json.text(metrics));
    return model.copyValues(
        model.holding(StoredSplit.with(stored, result.assignment())), ParamMap.empty());
  }

  /** The same function, without whatever its rule kept for training. */
  private static TrainedNetwork plain(TrainedNetwork model) {
    if (model.scaling().sparse() != null) {
      throw new UserException(
          "A model of sparse rows cannot be split. Train it with network.recipe=plain.");
    }
    if (model.members().size() > 1) {
      throw new UserException("An ensemble cannot be split. Train it with network.members=1.");
    }
    Network network = model.network();
    float[] weights =
        network
            .rule()
            .feedforwardWeights(network.blocks(), model.weights())
            .orElseThrow(
                () ->
                    new UserException(
                        "This model's rule predicts by relaxation and not in one pass, so it cannot"
                            + " be split. Train it by another rule."));
    return new TrainedNetwork(
        new Network(network.blocks(), network.loss(), new Backprop()),
        model.scaling(),
        Arrays.copyOf(weights, network.blocks().parameters()));
  }

  private SparkFit.Result<TrainedNetwork> fineTune(
      NetworkModel<?> model, Dataset<?> data, TrainedNetwork start, BitSet pruned) {
    Progress progress = messages.progress(getClass(), Caller.isCommandLine());
    SparkContext context = data.sparkSession().sparkContext();
    int given = flags.get(CommonFlags.PARTITIONS.option());
    int partitions = given > 0 ? given : TaskSlots.defaultPartitions(context, progress);
    TrainingConfig asked =
        ConfigResolver.resolve(
            flags
                .without(List.of(SplitFlags.WORKERS.option()))
                .with("partitions", partitions)
                .with(NetworkOptions.RECIPE.key(), NetworkOptions.PLAIN));
    Optional<String> obstacle =
        partitions > 1 ? PeerRequirements.obstacle(context, partitions) : Optional.empty();
    obstacle.ifPresent(
        reason -> progress.note("Fine-tuning by local SGD on stages, because " + reason + "."));
    TrainingConfig config = obstacle.isPresent() ? ConfigResolver.forStages(asked) : asked;
    Transport transport = obstacle.isPresent() ? new StageTransport() : new PeerTransport();
    JavaRDD<RowBlock> rows = labelled(model, data);
    return new SparkFit(config.complete(), transport, null, progress)
        .run(
            scratch ->
                RowBlocks.deal(
                        rows, model.numFeatures(), partitions, RowBlocks.Placement.DEALT, scratch)
                    .map(Shard::new),
            runner -> new FineTuning(runner, config, start, pruned));
  }

  private JavaRDD<RowBlock> labelled(NetworkModel<?> model, Dataset<?> data) {
    String label = labelCol(model, data);
    Column target =
        model.network().isClassifier()
            ? LabelColumn.of(data.schema(), label).numbers(model.network().labels())
            : LabelColumn.quantities(data.schema(), label, ModelFeatures.reading(model));
    FeatureSource features = ModelFeatures.checked(model, data);
    return RowBlocks.read(features.addTo(data), features.form(), model.numFeatures(), target);
  }

  private String labelCol(NetworkModel<?> model, Dataset<?> data) {
    if (labelCol != null) {
      return labelCol;
    }
    return List.of(data.columns()).contains(model.trainedLabel()) ? model.trainedLabel() : "label";
  }
}
