package org.auxin.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.Locale;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.ml.AuxinEstimator;
import org.auxin.ml.AuxinModel;
import org.auxin.model.format.Json;
import org.auxin.rounds.Progress;
import org.auxin.spark.Output;
import picocli.CommandLine.Option;

/** What all {@code train} commands share: their common flags, and saving the model. */
abstract class TrainCommand extends FitCommand {
  @Option(
      names = "--model",
      required = true,
      paramLabel = "DIR",
      order = -2,
      description = "The folder to save the model in.")
  String model;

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

  /** The estimator with this command's flags, the common ones set through {@link #configured}. */
  abstract AuxinEstimator<?, ?> estimator();

  abstract AuxinModel<?> train(SparkSession spark) throws IOException;

  @Override
  final <E extends AuxinEstimator<E, ?>> E configured(E estimator) {
    return super.configured(estimator)
        .setCheckpointDir(checkpoint)
        .setResume(resume)
        .setDiscardCheckpoints(overwrite);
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
    out().println("Report: " + reportIn(model));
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
    save(trained.write().option("input", input), model, overwrite);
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
