package org.auxin.job.network;

import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import org.apache.spark.storage.StorageLevel;
import org.auxin.config.Arguments;
import org.auxin.config.Settings;
import org.auxin.error.DivergenceException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.FitContext;
import org.auxin.job.ModelInput;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.StoredSplit;
import org.auxin.model.format.Targets;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.plan.ConfigResolver;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.network.rule.Backprop;
import org.auxin.network.split.Masked;
import org.auxin.network.split.RePurpose;
import org.auxin.network.split.SplitFlags;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.spark.rdd.Scratch;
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
    Network trained = model.model().network();
    Scaling scaling = model.model().scaling();
    // The result is the same function, without whatever its rule kept for training.
    Network plain = new Network(trained.blocks(), trained.loss(), new Backprop());
    long start = System.nanoTime();
    List<RePurpose.Result> results =
        model.model().members().stream()
            .map(
                member ->
                    method.apply(
                        plain.blocks(),
                        Arrays.copyOf(
                            member.feedforwardWeights(stored.settings()), plain.parameters())))
            .toList();
    List<TrainedNetwork> pruned =
        results.stream()
            .map(
                result ->
                    new TrainedNetwork(
                        new Network(
                            plain.blocks(),
                            plain.loss(),
                            new Masked(result.pruned().toLongArray())),
                        scaling,
                        result.weights()))
            .toList();
    SparkFit.Result<Selected<TrainedNetwork>> tuned =
        tuning == null
            ? new SparkFit.Result<>(
                new Selected<>(TrainedNetwork.of(pruned), ""), MergeJob.metrics(start, Map.of()))
            : fineTune(model, tuning, pruned);
    if (!tuned.model().divergence().isEmpty()) {
      throw new DivergenceException("Fine-tuning diverged. Lower --learning-rate.");
    }
    Map<String, Double> counts = new LinkedHashMap<>();
    for (int member = 0; member < results.size(); member++) {
      results
          .get(member)
          .assignment()
          .counts(tuned.model().model().member(member))
          .forEach((name, count) -> counts.merge(name, count, Double::sum));
    }
    counts.put(
        "eta2", results.stream().mapToDouble(RePurpose.Result::eta2).average().orElseThrow());
    JsonObject metrics = Json.object(tuned.metrics());
    Json.addAll(metrics, counts);
    Settings settings =
        arguments
            .options()
            .resolve(RePurpose.OPTIONS)
            .over(stored.settings())
            .with(MethodAxis.RULE.key(), Backprop.ENTRY.name());
    return StoredSplit.with(
        StoredNetwork.store(
            tuned.model(),
            model.head().targets(),
            model.means(),
            settings,
            stored.spec(),
            Json.text(metrics)),
        results.stream().map(RePurpose.Result::assignment).toList());
  }

  private SparkFit.Result<Selected<TrainedNetwork>> fineTune(
      StoredNetwork model, Tuning tuning, List<TrainedNetwork> pruned) {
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
    Targets targets = model.head().targets();
    FeatureSource features = tuning.input.checked(tuning.rows);
    JavaRDD<RowBlock> raw =
        RowBlocks.readWeighted(
            features.addTo(tuning.rows),
            features.form(),
            model.features(),
            TargetColumns.of(model.head(), tuning.label)
                .numbers(tuning.rows.schema(), targets, tuning.input.reading()),
            functions.lit(1.0),
            null);
    try (Scratch scratch = new Scratch(StorageLevel.DISK_ONLY())) {
      // These may be the training rows, whose own labels are in the model's means.
      JavaRDD<RowBlock> rows =
          model.means().isEmpty()
              ? raw
              : TableSample.draw(raw, tuning.input.spec(), targets, false, config.seed())
                  .fit(model.means().groups(), raw, scratch)
                  .addedTo(raw);
      int width = model.model().scaling().features();
      return context
          .newFit(config.complete(), partitions, runner)
          .run(
              dealt ->
                  RowBlocks.deal(rows, width, partitions, RowBlocks.RowPartitioner.DEALT, dealt)
                      .map(Shard::new),
              tuner -> NetworkTrainer.continuing(tuner, config, pruned));
    }
  }
}
