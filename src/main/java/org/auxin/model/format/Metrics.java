package org.auxin.model.format;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.Arrays;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.History;
import org.auxin.rounds.TimeSpent;
import org.auxin.rounds.Traffic;

/** The text of metrics.json. */
public final class Metrics {
  private Metrics() {}

  /**
   * Describes a training run.
   *
   * @param blas the library as the executors saw it
   */
  public static String of(
      History history, Evaluation assessment, String blas, String runner, int partitions) {
    JsonObject metrics = new JsonObject();
    metrics.addProperty("trainSeconds", history.seconds());
    metrics.addProperty("bytesSent", history.bytesSent());
    add(metrics, history.traffic());
    metrics.addProperty("blas", blas);
    metrics.addProperty("runner", runner);
    metrics.addProperty("partitions", partitions);
    metrics.add("time", time(history));
    Json.addAll(metrics, history.summary());
    JsonArray rounds = new JsonArray();
    for (History.Round round : history.rounds()) {
      JsonObject entry = new JsonObject();
      entry.addProperty("round", round.number());
      entry.addProperty("seconds", round.seconds());
      entry.addProperty("bytesSent", round.bytesSent());
      add(entry, round.traffic());
      rounds.add(Json.addAll(entry, round.measures()));
    }
    metrics.add("rounds", rounds);
    if (assessment.rows() > 0) {
      metrics.add("assessment", assessment(assessment));
    }
    return Json.text(metrics);
  }

  /** Rounds from the checkpoint of an earlier release were not counted, and get no figures. */
  private static void add(JsonObject json, Traffic traffic) {
    if (traffic.supersteps() > 0) {
      json.addProperty("bytesBroadcast", traffic.bytesBroadcast());
      json.addProperty("supersteps", traffic.supersteps());
    }
  }

  private static JsonObject time(History history) {
    TimeSpent spent = history.time();
    JsonObject time = new JsonObject();
    time.addProperty("compute", spent.compute());
    time.addProperty("messages", spent.messages());
    time.addProperty("waiting", spent.waiting());
    time.addProperty("scheduling", spent.scheduling());
    time.addProperty("driver", Math.max(0, history.seconds() - spent.total()));
    return time;
  }

  private static JsonObject assessment(Evaluation assessment) {
    JsonObject json = new JsonObject();
    json.addProperty("on", assessment.validation() ? "validation" : "training");
    json.addProperty("rows", assessment.rows());
    json.addProperty("available", assessment.available());
    assessment
        .series()
        .forEach(
            (name, values) -> {
              JsonArray array = new JsonArray();
              Arrays.stream(values).forEach(value -> array.add(Json.number(value)));
              json.add(name, array);
            });
    if (!assessment.columns().isEmpty()) {
      json.add("columns", Json.GSON.toJsonTree(assessment.columns()));
    }
    return json;
  }
}
