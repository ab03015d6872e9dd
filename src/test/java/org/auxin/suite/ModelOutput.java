package org.auxin.suite;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkRegressor;

/** The kinds of prediction beyond one class or one number, each learnt from the same table. */
enum ModelOutput {
  THRESHOLD(
      "a threshold",
      "--label late --threshold 0.45",
      () -> new NetworkClassifier().setLabelCol("late").setThreshold(0.45),
      "prediction"),
  POISSON(
      "counts",
      "--label calls --task regress --loss poisson",
      () -> new NetworkRegressor().setLabelCol("calls").setLoss("poisson"),
      "prediction"),
  QUANTILES(
      "quantiles",
      "--label cost --task regress --quantiles 0.1,0.9",
      () -> new NetworkRegressor().setLabelCol("cost").setQuantiles("0.1,0.9"),
      "prediction",
      "q0.1",
      "q0.9"),
  LABELS(
      "several labels",
      "--labels late,grade",
      () -> new NetworkClassifier().setLabelCols("late", "grade"),
      "prediction_late",
      "probability_late",
      "prediction_grade",
      "probability_grade"),
  TARGETS(
      "several numbers",
      "--labels cost,calls --task regress --loss huber",
      () -> new NetworkRegressor().setLabelCols("cost", "calls").setLoss("huber"),
      "prediction_cost",
      "prediction_calls"),
  RECONSTRUCTION(
      "a reconstruction",
      "--task reconstruct",
      () -> new NetworkRegressor().setTask("reconstruct"),
      "error");

  private static final List<String> LABEL_COLUMNS = List.of("late", "grade", "cost", "calls");

  final String title;
  final List<String> flags;
  final Supplier<NetworkEstimator<?, ?>> estimator;
  final List<String> columns;

  ModelOutput(
      String title, String flags, Supplier<NetworkEstimator<?, ?>> estimator, String... columns) {
    this.title = title;
    this.flags = List.of(flags.split(" "));
    this.estimator = estimator;
    this.columns = List.of(columns);
  }

  boolean classifies() {
    return !flags.contains("--task");
  }

  /** Writes the table with this output's labels and no others. */
  Path write(Path file, int rows) throws IOException {
    Random random = new Random(1);
    List<String> own = LABEL_COLUMNS.stream().filter(name -> flags.get(1).contains(name)).toList();
    List<String> lines =
        new ArrayList<>(
            List.of(
                Stream.concat(Stream.of("x,y,sum,depot,day"), own.stream())
                    .collect(Collectors.joining(","))));
    for (int row = 0; row < rows; row++) {
      double x = Math.rint(100 * random.nextGaussian()) / 100;
      double y = Math.rint(100 * random.nextGaussian()) / 100;
      int depot = random.nextInt(3);
      Map<String, Object> labels =
          Map.of(
              "late",
              x + depot + random.nextGaussian() / 2 > 1 ? "yes" : "no",
              "grade",
              y > 0.5 ? "a" : y > -0.5 ? "b" : "c",
              "cost",
              (float) (100 + 20 * x + 10 * depot + 4 * random.nextGaussian()),
              "calls",
              (int) (Math.exp(1 + y / 2) + random.nextDouble()));
      lines.add(
          Stream.concat(
                  Stream.of(
                      x,
                      row % 29 == 0 ? "" : y,
                      (float) (x + y),
                      "d" + depot,
                      LocalDate.of(2025, 1, 1).plusDays(row % 5)),
                  own.stream().map(labels::get))
              .map(String::valueOf)
              .collect(Collectors.joining(",")));
    }
    return Files.write(file, lines);
  }

  /** The command that trains a model of this output on a file. */
  List<Object> training(Path file, Path model, Object... more) {
    List<Object> words =
        new ArrayList<>(List.of("train", "network", "--input", file, "--model", model));
    words.addAll(flags);
    words.addAll(List.of(more));
    return words;
  }
}
