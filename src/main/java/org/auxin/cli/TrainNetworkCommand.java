package org.auxin.cli;

import java.io.IOException;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.catalogue.Settings;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.Layout;
import org.auxin.input.ReadOptions;
import org.auxin.ml.AuxinModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkModel;
import org.auxin.ml.NetworkRegressor;
import org.auxin.network.NetworkOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin train network}. */
@Command(name = "network", description = "Train a neural network to classify or regress.")
final class TrainNetworkCommand extends TrainCommand {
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

  @Override
  NetworkEstimator<?, ?> estimator() {
    return regresses() ? withFlags(new NetworkRegressor()) : withFlags(new NetworkClassifier());
  }

  @Override
  AuxinModel<?> train(SparkSession spark) throws IOException {
    ReadOptions reading =
        data.reading().labels(ReadOptions.LabelUse.REQUIRED).label(label).numericLabel(regresses());
    Dataset<Row> rows = Inputs.read(spark, input, reading);
    NetworkModel<?> trained;
    if (validation == null) {
      trained = estimator().fit(rows);
    } else {
      String layout = Layout.of(rows.schema().apply(Inputs.FEATURES)).orElseThrow().toJson();
      trained = estimator().fit(rows, Inputs.read(spark, validation, reading.like(layout)));
    }
    Optional<String> divergence = trained.divergence();
    if (divergence.isPresent()) {
      save(trained);
      throw UserException.of("%s It is saved in %s.", divergence.get(), model);
    }
    return trained;
  }

  private boolean regresses() {
    return Settings.DEFAULTS.with("task", task).get(NetworkOptions.TASK).equals("regress");
  }

  private <E extends NetworkEstimator<E, ?>> E withFlags(E estimator) {
    return configured(estimator)
        .setLayers(layers)
        .setEpochs(epochs == null ? 0 : atLeast(1, epochs, "--epochs"))
        .setBatch(batch == null ? 0 : atLeast(1, batch, "--batch"))
        .setRule(rule)
        .setOptimizer(optimizer)
        .setPrecondition(precondition)
        .setStrategy(strategy)
        .setCodec(codec)
        .setSampler(sampler)
        .setShards(shards)
        .setTopology(topology)
        .setMerge(merge)
        .setStart(start);
  }
}
