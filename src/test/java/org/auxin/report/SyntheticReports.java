package org.auxin.report;

import com.google.gson.JsonObject;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.auxin.config.Settings;
import org.auxin.model.format.Json;
import org.auxin.model.format.Metrics;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.History;
import org.auxin.rounds.TimeSpent;
import org.auxin.rounds.Traffic;
import org.auxin.table.encode.InputSpec;

/** Reports of runs that are made up, to reach the extremes without training. */
final class SyntheticReports {
  private SyntheticReports() {}

  /** Each class has ten rows, and class c mistakes {@code c % 10} of them for the next. */
  static String report(int rounds, int classes, IntToDoubleFunction objective) {
    List<History.Round> all = new ArrayList<>();
    for (int round = 1; round <= rounds; round++) {
      Map<String, Double> measures = new LinkedHashMap<>();
      measures.put("objective", objective.applyAsDouble(round));
      measures.put("validationAccuracy", round % 7 == 0 ? Double.NaN : 1 - 0.5 / round);
      all.add(new History.Round(round, 0.1, 0, Traffic.NONE, measures));
    }
    double[] actual = IntStream.range(0, 10 * classes).mapToDouble(row -> row / 10).toArray();
    double[] predicted =
        IntStream.range(0, 10 * classes)
            .mapToDouble(row -> (row / 10 + (row % 10 < row / 10 % 10 ? 1 : 0)) % classes)
            .toArray();
    String metrics =
        Metrics.of(
            new History(
                rounds + 1, 0, Traffic.NONE, new TimeSpent(0.5, 0, 0.1, 0.2), all, Map.of()),
            Evaluation.confusion(true, actual.length, Evaluation.pairs(0, actual, predicted)),
            "OpenBLAS",
            "stages",
            1);
    return report(classes, metrics);
  }

  static String report(int classes, String metrics) {
    JsonObject details = new JsonObject();
    details.add(
        "labels",
        Json.GSON.toJsonTree(IntStream.range(0, classes).mapToObj(c -> "class " + c).toList()));
    StoredModel model =
        new StoredModel(
            "network",
            1,
            Settings.DEFAULTS,
            details.toString(),
            InputSpec.NONE,
            new Bundle(),
            metrics);
    return new String(TrainingReport.of(model, ""), StandardCharsets.UTF_8);
  }
}
