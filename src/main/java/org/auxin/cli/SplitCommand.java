package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkModel;
import org.auxin.ml.NetworkRegressionModel;
import org.auxin.ml.NetworkSplitter;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Task;
import org.auxin.network.split.SplitFlags;
import org.auxin.network.train.NetworkFlags;
import org.auxin.report.RunMetrics;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin split}. */
@Command(
    name = "split",
    description = "Divide a network's units among workers, and prune the weights between them.",
    footer = "%nExample: auxin split --model model --workers 4 --input train.csv --output split")
final class SplitCommand extends ModelCommand {
  @Option(
      names = "--output",
      required = true,
      paramLabel = "DIR",
      description = "The folder to save the split model in.")
  String output;

  @Option(
      names = "--input",
      paramLabel = "PATH",
      description = "Labelled rows to fine-tune on, which wins back most of the accuracy.")
  @Nullable String input;

  @Option(
      names = "--label",
      paramLabel = "COL",
      description = "A table's label column. Default: the one that the model was trained on.")
  @Nullable String label;

  @Option(names = "--overwrite", description = "Replace an earlier model.")
  boolean overwrite;

  @Override
  public List<Flag<?>> flags() {
    return SplitFlags.ALL;
  }

  @Override
  void check() {
    data.reading();
    splitter().validate();
    for (Flag<?> flag : SplitFlags.TUNING) {
      if (input == null && spec.commandLine().getParseResult().hasMatchedOption(flag.name())) {
        throw UserException.of(
            "%s is for fine-tuning. Give --input too, or leave it out.", flag.name());
      }
    }
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Output.folder(new Storage(spark), output, overwrite);
    StoredModel stored = ModelFolder.expect(StoredNetwork.KIND, stored(spark), model);
    NetworkModel<?> split =
        Task.of(stored.settings()) != Task.CLASSIFY
            ? split(spark, stored, NetworkRegressionModel.load(model))
            : split(spark, stored, NetworkClassificationModel.load(model));
    save(split.write().option("input", input == null ? "" : input), output, overwrite);
    RunMetrics run = RunMetrics.of(split.metricsJson());
    out()
        .printf(
            Locale.ROOT,
            "Saved %s: %,.0f of the %,.0f weights between %d workers are left, and a row sends"
                + " %,.0f activations.%n",
            output,
            run.number("crossingWeightsLeft"),
            run.number("crossingWeights"),
            value(SplitFlags.WORKERS),
            run.number("activationsSent"));
    if (input == null) {
      err()
          .println(
              "Warning: pruning without fine-tuning can cost much accuracy. Give --input, or check"
                  + " with 'auxin evaluate'.");
    }
  }

  private <M extends NetworkModel<M>> M split(SparkSession spark, StoredModel stored, M loaded) {
    if (input == null) {
      return splitter().split(loaded);
    }
    // A model saved from a pipeline may name another column.
    return splitter()
        .split(
            loaded,
            new NetworkResults(spark, stored, data)
                .labelled(input, label)
                .withColumnRenamed(Columns.FEATURES, loaded.getFeaturesCol()));
  }

  private NetworkSplitter splitter() {
    NetworkSplitter splitter =
        new NetworkSplitter(value(SplitFlags.WORKERS))
            .setLabelCol(Columns.LABEL)
            .setEpochs(value(NetworkFlags.EPOCHS))
            .setLearningRate(value(LearningRate.FLAG))
            .setPartitions(value(CommonFlags.PARTITIONS))
            .setSeed(value(CommonFlags.SEED));
    data.methodOptions().asMap().forEach(splitter::setOption);
    return splitter;
  }
}
