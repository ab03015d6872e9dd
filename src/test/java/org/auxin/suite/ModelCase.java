package org.auxin.suite;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.cli.CommandRun;
import org.auxin.error.UserException;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkModel;
import org.auxin.ml.NetworkRegressionModel;
import org.auxin.ml.NetworkRegressor;
import org.auxin.model.NetworkPredictor;

/** The model of one input by one way, trained once, with the predictions that all exits owe. */
final class ModelCase {
  static final int EPOCHS = 2;

  final ModelRows rows;
  final ModelWay way;
  final Path saved;
  final Path checkpoints;
  final NetworkModel<?> model;

  /** For each row, the probability of each class, or else the one value. */
  final double[][] expected;

  private final Path folder;

  ModelCase(ModelRows rows, ModelWay way, Path folder) throws IOException {
    this.rows = rows;
    this.way = way;
    this.folder = folder;
    saved = path("model");
    checkpoints = path("checkpoints");
    model = train(saved, false);
    expected = predictions(saved);
  }

  /** Runs a command; a refusal becomes the exception that Java callers get. */
  static void command(List<?> words) {
    CommandRun run = CommandRun.of(words.toArray());
    if (run.status() == 2) {
      throw new UserException(run.err());
    }
    run.succeeded();
  }

  Path path(String name) {
    return folder.resolve(name);
  }

  /** Trains by this case's way, and saves the model. */
  NetworkModel<?> train(Path target, boolean resumes) throws IOException {
    ModelInput input = rows.input;
    if (way == ModelWay.FILE) {
      List<Object> words = withData("train", "network", "--model", target);
      words.addAll(List.of("--checkpoint", checkpoints, "--epochs", EPOCHS));
      input.options.forEach(option -> words.addAll(List.of("--set", option)));
      words.addAll(resumes ? List.of("--resume") : List.of());
      command(words);
      return load(target);
    }
    NetworkEstimator<?, ?> estimator = estimator().setEpochs(EPOCHS);
    estimator.setCheckpointDir(checkpoints.toString()).setResume(resumes);
    NetworkModel<?> trained = estimator.fit(rows.frame(way));
    trained.save(target.toString());
    return trained;
  }

  /** The estimator of this input's network. */
  NetworkEstimator<?, ?> estimator() {
    ModelInput input = rows.input;
    NetworkEstimator<?, ?> estimator =
        input.regresses() ? new NetworkRegressor() : new NetworkClassifier();
    return estimator
        .setLabelCol(input.label)
        .setLayers(input.layers)
        .setOptions(input.options.toArray(String[]::new))
        .setPartitions(1);
  }

  /** A command's words, and the flags for this input's file and network. */
  List<Object> withData(Object... command) {
    ModelInput input = rows.input;
    List<Object> words = new ArrayList<>(List.of(command));
    words.addAll(List.of("--input", rows.file, "--task", input.task(), "--partitions", 1));
    words.addAll(List.of("--layers", input.layers));
    words.addAll(input.label.equals("label") ? List.of() : List.of("--label", input.label));
    return words;
  }

  NetworkModel<?> load(Path from) {
    return rows.input.regresses()
        ? NetworkRegressionModel.load(from.toString())
        : NetworkClassificationModel.load(from.toString());
  }

  /** What the Spark-free predictor of a saved model gives for the rows as text. */
  double[][] predictions(Path from) throws IOException {
    return predictions(NetworkPredictor.load(from), ModelWay.TEXT);
  }

  double[][] predictions(NetworkPredictor predictor, ModelWay cells) {
    if (rows.input.regresses()) {
      return Arrays.stream(predictor.regress(rows.tableRows(cells)))
          .mapToObj(value -> new double[] {value})
          .toArray(double[][]::new);
    }
    return isTable(predictor)
        ? predictor.probabilities(rows.tableRows(cells))
        : predictor.probabilities(rows.vectors());
  }

  /** A lone column is one of vectors, which the predictor takes as they are. */
  static boolean isTable(NetworkPredictor predictor) {
    return predictor.columns().size() > 1;
  }
}
