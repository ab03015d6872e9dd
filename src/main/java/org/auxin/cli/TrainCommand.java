package org.auxin.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.ml.AuxinEstimator;
import org.auxin.ml.AuxinModel;
import org.auxin.model.format.Json;
import org.auxin.report.RunMetrics;
import org.auxin.rounds.Progress;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Option;

/** The base of all {@code train} commands: their common flags, and saving the model. */
abstract class TrainCommand extends FitCommand {
  @Option(
      names = "--model",
      required = true,
      paramLabel = "DIR",
      order = -2,
      description = "The folder to save the model in.")
  String model;

  @Option(
      names = "--overwrite",
      order = 57,
      description = "Replace an earlier model and its checkpoints.")
  boolean overwrite;

  @Override
  public List<Flag<?>> flags() {
    return CommonFlags.ALL;
  }

  @Override
  final List<String> outputFlags() {
    return List.of("--model");
  }

  /** The estimator, with this command's flags set through {@link #configured}. */
  abstract AuxinEstimator<?, ?> estimator();

  abstract AuxinModel<?> train(SparkSession spark) throws IOException;

  @Override
  final <E extends AuxinEstimator<E, ?>> E configured(E estimator) {
    return super.configured(estimator).setDiscardCheckpoints(overwrite);
  }

  @Override
  void check() {
    data.reading();
    estimator().validate();
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Output.folder(new Storage(spark), model, overwrite);
    String checkpoint = value(CommonFlags.CHECKPOINT);
    if (!checkpoint.isEmpty()) {
      refuseCheckpointsInsideModel(spark, checkpoint);
    }
    AuxinModel<?> trained = train(spark);
    save(trained.write().option("input", input), model, overwrite);
    Optional<String> divergence = trained.divergence();
    if (divergence.isPresent()) {
      throw UserException.of(
          "%s It is saved in %s, with the report %s.", divergence.get(), model, reportIn(model));
    }
    JsonObject metrics = Json.object(trained.metricsJson());
    out()
        .printf(
            Locale.ROOT,
            "Saved %s: %d rounds in %s%s, %,d bytes sent and %,d broadcast, on %s.%n",
            model,
            metrics.getAsJsonArray("rounds").size(),
            Progress.duration(metrics.get("trainSeconds").getAsDouble()),
            kept(trained.metricsJson()),
            metrics.get("bytesSent").getAsLong(),
            metrics.has("bytesBroadcast") ? metrics.get("bytesBroadcast").getAsLong() : 0,
            metrics.get("blas").getAsString());
    findings(metrics).ifPresent(out()::println);
    out().println("Report: " + reportIn(model));
  }

  /** A line on what training found, for a kind of model that is itself the answer. */
  Optional<String> findings(JsonObject metrics) {
    return Optional.empty();
  }

  private static String kept(String metrics) {
    RunMetrics run = RunMetrics.of(metrics);
    int round = run.keptRound();
    if (round == run.rounds()) {
      return "";
    }
    return " ("
        + (round == 0 ? "the start" : "round " + round)
        + " did best on held-out rows and is kept)";
  }

  private void refuseCheckpointsInsideModel(SparkSession spark, String checkpoint)
      throws IOException {
    Storage storage = new Storage(spark);
    if (storage.holdsAny(storage.resolve(model), List.of(storage.resolve(checkpoint)))) {
      throw UserException.of(
          "--checkpoint %s is inside --model %s, which is written whole at the end. Put the"
              + " checkpoints beside the model.",
          checkpoint, model);
    }
  }
}
