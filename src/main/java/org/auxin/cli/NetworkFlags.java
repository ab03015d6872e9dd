package org.auxin.cli;

import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Settings;
import org.auxin.input.ReadOptions;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkRegressor;
import org.auxin.network.NetworkOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The flags that describe a network and its method, for {@code train network} and {@code compare}.
 */
final class NetworkFlags {
  private static final String AUTO = "auto";

  @Option(
      names = "--layers",
      paramLabel = "LIST",
      order = 1,
      description =
          "Hidden layers: 256, conv16, pool, avgpool, bn, dropout0.2, res64, resconv16, 8xres64."
              + " Default: 256,128.")
  String layers = NetworkOptions.LAYERS.defaultValue();

  @Option(
      names = "--label",
      paramLabel = "COL",
      order = 2,
      description = "A table's label column. Default: the one named label.")
  @Nullable String label;

  @Option(
      names = "--task",
      paramLabel = "NAME",
      order = 3,
      description = "classify (default) or regress.")
  String task = NetworkOptions.TASK.defaultValue();

  @Option(
      names = "--epochs",
      paramLabel = "N",
      order = 4,
      description = "Passes over the rows. Default: 10, and up to 100 on small data.")
  @Nullable Integer epochs;

  @Option(
      names = "--batch",
      paramLabel = "N",
      order = 5,
      description = "Rows in a step, over all workers. Default: 128, or 16 a worker if more.")
  @Nullable Integer batch;

  @Option(
      names = "--rule",
      paramLabel = "NAME",
      order = 10,
      description = "What error each layer gets. Default: backprop; see 'auxin methods'.")
  String rule = AUTO;

  @Option(
      names = "--optimizer",
      paramLabel = "NAME",
      order = 11,
      description = "How a gradient becomes a step. Default: adam.")
  String optimizer = AUTO;

  @Option(
      names = "--precondition",
      paramLabel = "NAME",
      order = 12,
      description = "What is done to a gradient first. Default: none.")
  String precondition = AUTO;

  @Option(
      names = "--strategy",
      paramLabel = "NAME",
      order = 13,
      description = "Who talks to whom. Default: sync, or local-sgd where peers cannot run.")
  String strategy = AUTO;

  @Option(
      names = "--codec",
      paramLabel = "NAME",
      order = 14,
      description = "How messages are packed. Default: none.")
  String codec = AUTO;

  @Option(
      names = "--sampler",
      paramLabel = "NAME",
      order = 15,
      description = "Which rows make a batch. Default: uniform.")
  String sampler = AUTO;

  @Option(
      names = "--shards",
      paramLabel = "NAME",
      order = 20,
      description = "How rows are dealt to workers: iid (default), by-label or as-read.")
  String shards = AUTO;

  @Option(
      names = "--topology",
      paramLabel = "NAME",
      order = 21,
      description = "For dimat: ring (default), complete, torus, or a mixing matrix's file.")
  String topology = AUTO;

  @Option(
      names = "--merge",
      paramLabel = "NAME",
      order = 22,
      description = "For dimat: gram (default), activations, weights or average.")
  String merge = AUTO;

  @Option(
      names = "--start",
      paramLabel = "NAME",
      order = 23,
      description = "For dimat: the agents' first weights, shared (default) or independent.")
  String start = AUTO;

  /** The flags about the method that the user gave, by their names without the dashes. */
  Settings method() {
    Map<String, String> given = new TreeMap<>();
    given.put("rule", rule);
    given.put("optimizer", optimizer);
    given.put("precondition", precondition);
    given.put("strategy", strategy);
    given.put("codec", codec);
    given.put("sampler", sampler);
    given.put("shards", shards);
    given.put("topology", topology);
    given.put("merge", merge);
    given.put("start", start);
    given.put("epochs", epochs == null ? AUTO : "" + FitCommand.atLeast(1, epochs, "--epochs"));
    given.put("batch", batch == null ? AUTO : "" + FitCommand.atLeast(1, batch, "--batch"));
    given.values().removeIf(AUTO::equals);
    return new Settings(given);
  }

  /** An estimator of this network, with the command's common flags and those of a method. */
  NetworkEstimator<?, ?> estimator(FitCommand command, Settings method) {
    NetworkEstimator<?, ?> estimator =
        regresses()
            ? command.<NetworkRegressor>configured(new NetworkRegressor())
            : command.<NetworkClassifier>configured(new NetworkClassifier());
    estimator.setLayers(layers);
    method
        .asMap()
        .forEach(
            (flag, value) -> {
              switch (flag) {
                case "epochs" -> estimator.setEpochs(method.get(NetworkOptions.EPOCHS));
                case "batch" -> estimator.setBatch(method.get(NetworkOptions.BATCH));
                case "rounds" -> estimator.setRounds(method.get(NetworkOptions.ROUNDS));
                default -> estimator.set(estimator.getParam(flag), value);
              }
            });
    return estimator;
  }

  LabelledRows read(SparkSession spark, FitCommand command) {
    ReadOptions reading =
        command
            .data
            .reading()
            .labels(ReadOptions.LabelUse.REQUIRED)
            .label(label)
            .numericLabel(regresses());
    return LabelledRows.read(spark, command.input, command.validation, reading);
  }

  boolean regresses() {
    return Settings.DEFAULTS.with("task", task).get(NetworkOptions.TASK).equals("regress");
  }
}
