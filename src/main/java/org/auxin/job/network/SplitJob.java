package org.auxin.job.network;

import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Arguments;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.FitContext;
import org.auxin.job.LabelColumn;
import org.auxin.job.ModelInput;
import org.auxin.math.Backend;
import org.auxin.model.format.Json;
import org.auxin.model.format.Metrics;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.StoredSplit;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.plan.ConfigResolver;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.network.rule.Backprop;
import org.auxin.network.split.FineTuning;
import org.auxin.network.split.RePurpose;
import org.auxin.network.split.SplitFlags;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.History;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TimeSpent;
import org.auxin.rounds.Traffic;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.runner.SparkFit;
import org.jspecify.annotations.Nullable;

/**
 * Divides a trained network's units among workers, prunes the weights between them, and fine-tunes
 * what is left.
 */
public record SplitJob(Arguments arguments, Progress progress) {
  /** Labelled rows to fine-tune on. */
  public record Tuning(Dataset<?> rows, ModelInput input, String label) {}

  /** The method with its checked settings. */
  public RePurpose method() {
    SplitFlags.ALL.forEach(arguments::get);
    return RePurpose.ENTRY.create(
        arguments
            .options()
            .resolve(RePurpose.OPTIONS)
            .with("workers", arguments.get(SplitFlags.WORKERS)));
  }

  public StoredModel split(StoredModel stored, @Nullable Tuning tuning) {
    RePurpose method = method();
    StoredNetwork model = new StoredNetwork(stored);
    TrainedNetwork plain = plain(model.model());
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
        tuning == null
            ? new SparkFit.Result<>(
                pruned, Metrics.of(none, Evaluation.NONE, Backend.get().description(), "driver", 1))
            : fineTune(model, tuning, pruned, result.pruned());
    JsonObject metrics = Json.object(tuned.metrics());
    Json.addAll(metrics, result.assignment().counts(tuned.model()));
    metrics.addProperty("eta2", result.eta2());
    Settings settings =
        arguments
            .options()
            .resolve(RePurpose.OPTIONS)
            .over(stored.settings())
            .with(MethodAxis.RULE.key(), Backprop.ENTRY.name());
    return StoredSplit.with(
        StoredNetwork.store(
            new Selected<>(tuned.model(), ""),
            model.labels(),
            settings,
            stored.spec(),
            Json.text(metrics)),
        result.assignment());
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
      StoredNetwork model, Tuning tuning, TrainedNetwork start, BitSet pruned) {
    FitContext context = new FitContext(tuning.rows.sparkSession(), arguments, progress);
    int partitions = context.partitions();
    TrainingConfig asked =
        NetworkPlanner.resolve(
            arguments
                .given(SplitFlags.ALL)
                .without(List.of(SplitFlags.WORKERS.option()))
                .with("partitions", partitions)
                .with(NetworkOptions.RECIPE.key(), Recipe.PLAIN.word()));
    FitContext.RunnerChoice runner = context.runner(partitions, true);
    runner
        .obstacle()
        .ifPresent(
            reason -> progress.note("Fine-tuning by local SGD on stages, because " + reason + "."));
    TrainingConfig config = runner.obstacle().isPresent() ? ConfigResolver.forStages(asked) : asked;
    StructType schema = tuning.rows.schema();
    Column target =
        model.isClassifier()
            ? LabelColumn.of(schema, tuning.label).numbers(model.labels())
            : LabelColumn.quantities(schema, tuning.label, tuning.input.reading());
    FeatureSource features = tuning.input.checked(tuning.rows);
    JavaRDD<RowBlock> rows =
        RowBlocks.read(features.addTo(tuning.rows), features.form(), model.features(), target);
    return context
        .newFit(config.complete(), partitions, runner)
        .run(
            scratch ->
                RowBlocks.deal(
                        rows, model.features(), partitions, RowBlocks.Placement.DEALT, scratch)
                    .map(Shard::new),
            tuner -> new FineTuning(tuner, config, start, pruned));
  }
}
