package org.auxin.model.format;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import org.auxin.rounds.History;

/** The text of metrics.json. */
public final class Metrics {
  private Metrics() {}

  /**
   * Describes a training run.
   *
   * @param blas the library as the executors saw it
   */
  public static String of(History history, String blas, String runner, int partitions) {
    JsonObject metrics = new JsonObject();
    metrics.addProperty("trainSeconds", history.seconds());
    metrics.addProperty("bytesSent", history.bytesSent());
    metrics.addProperty("blas", blas);
    metrics.addProperty("runner", runner);
    metrics.addProperty("partitions", partitions);
    Json.addAll(metrics, history.summary());
    JsonArray rounds = new JsonArray();
    for (History.Round round : history.rounds()) {
      JsonObject entry = new JsonObject();
      entry.addProperty("round", round.number());
      entry.addProperty("seconds", round.seconds());
      entry.addProperty("bytesSent", round.bytesSent());
      rounds.add(Json.addAll(entry, round.measures()));
    }
    metrics.add("rounds", rounds);
    return Json.text(metrics);
  }
}
