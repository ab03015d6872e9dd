package org.auxin.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.Locale;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.ml.AuxinEstimator;
import org.auxin.ml.AuxinModel;
import org.auxin.model.format.Json;
import org.auxin.rounds.Progress;
import org.auxin.spark.Output;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What all {@code train} commands share: their common flags, and saving the model. */
abstract class TrainCommand extends SparkCommand {
  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      order = -2,
      description = "The training data: a file, folder or glob on any Hadoop path.")
  String input;

  @Option(
      names = "--model",
      required = true,
      paramLabel = "DIR",
      order = -2,
      description = "The folder to save the model in.")
  String model;

  @Option(
      names = "--validation",
      paramLabel = "PATH",
      order = 50,
      description =
          "Data to judge rounds by. Default: rows held out of the input for hash codes, none for networks.")
  @Nullable String validation;

  @Option(
      names = "--partitions",
      paramLabel = "N",
      order = 51,
      description = "The number of workers. Default: one for each core of the cluster.")
  @Nullable Integer partitions;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      order = 52,
      description = "The most rounds to train. Default: the method's own number.")
  @Nullable Integer rounds;

  @Option(
      names = "--seed",
      paramLabel = "N",
      order = 53,
      description = "Fixes every random choice. Default: 1.")
  long seed = 1;

  @Option(
      names = "--runner",
      paramLabel = "NAME",
      order = 54,
      description = "auto (default), stages or peers.")
  String runner = "auto";

  @Option(
      names = "--checkpoint",
      paramLabel = "DIR",
      order = 55,
      description = "A folder for checkpoints, on storage that all executors share.")
  String checkpoint = "";

  @Option(
      names = "--resume",
      order = 56,
      description = "Continue from the newest checkpoint, if there is one.")
  boolean resume;

  @Option(
      names = "--overwrite",
      order = 57,
      description = "Replace an earlier model and its checkpoints.")
  boolean overwrite;

  @Mixin DataOptions data;

  /** The estimator with this command's flags, the common ones set through {@link #configured}. */
  abstract AuxinEstimator<?, ?> estimator();

  abstract AuxinModel<?> train(SparkSession spark) throws IOException;

  final <E extends AuxinEstimator<E, ?>> E configured(E estimator) {
    if (partitions != null) {
      estimator.setPartitions(atLeast(1, partitions, "--partitions"));
    }
    if (rounds != null) {
      estimator.setRounds(atLeast(0, rounds, "--rounds"));
    }
    return estimator
        .setSeed(seed)
        .setRunner(runner)
        .setCheckpointDir(checkpoint)
        .setResume(resume)
        .setDiscardCheckpoints(overwrite)
        .setOptions(data.methodOptions())
        .setVerbose(true);
  }

  static int atLeast(int least, int value, String flag) {
    if (value < least) {
      throw UserException.of("%s cannot be %d: it is %d or more.", flag, value, least);
    }
    return value;
  }

  @Override
  void check() {
    data.reading();
    estimator().validate();
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Output.folder(storage(spark), model, overwrite);
    if (!checkpoint.isEmpty()) {
      refuseCheckpointsInsideModel(spark);
    }
    AuxinModel<?> trained = train(spark);
    save(trained);
    JsonObject metrics = Json.object(trained.metricsJson());
    out()
        .printf(
            Locale.ROOT,
            "Saved %s: %d rounds in %s%s, %,d bytes sent, on %s.%n",
            model,
            metrics.getAsJsonArray("rounds").size(),
            Progress.duration(metrics.get("trainSeconds").getAsDouble()),
            kept(metrics),
            metrics.get("bytesSent").getAsLong(),
            metrics.get("blas").getAsString());
  }

  private static String kept(JsonObject metrics) {
    if (!metrics.has("bestRound")
        || metrics.get("bestRound").getAsInt() == metrics.getAsJsonArray("rounds").size()) {
      return "";
    }
    int round = metrics.get("bestRound").getAsInt();
    return " ("
        + (round == 0 ? "the start" : "round " + round)
        + " did best on held-out rows and is kept)";
  }

  final void save(AuxinModel<?> trained) throws IOException {
    MLWriter writer = trained.write();
    (overwrite ? writer.overwrite() : writer).save(model);
  }

  private void refuseCheckpointsInsideModel(SparkSession spark) {
    Path folder = storage(spark).resolve(model);
    for (Path path = storage(spark).resolve(checkpoint); path != null; path = path.getParent()) {
      if (path.equals(folder)) {
        throw UserException.of(
            "--checkpoint %s is inside --model %s, which is written whole at the end. Put the"
                + " checkpoints beside the model.",
            checkpoint, model);
      }
    }
  }
}
