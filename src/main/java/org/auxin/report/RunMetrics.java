package org.auxin.report;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.auxin.model.format.Json;
import org.jspecify.annotations.Nullable;

/** An object of metrics.json. Whatever it lacks reads as empty, or as NaN. */
public final class RunMetrics {
  private final JsonObject json;

  private RunMetrics(JsonObject json) {
    this.json = json;
  }

  public static RunMetrics of(String metricsJson) {
    return new RunMetrics(Json.object(metricsJson));
  }

  public double number(String key) {
    return numberOf(json.get(key));
  }

  public int rounds() {
    return list("rounds").size();
  }

  /** The measure that tells best how good the rounds' models were. */
  public Optional<Measure> quality() {
    return Arrays.stream(Measure.values()).filter(measure -> measured(measure.key())).findFirst();
  }

  /** The round whose model was kept; 0 for the start. */
  public int keptRound() {
    double kept = number(json.has("savedRound") ? "savedRound" : "bestRound");
    return Double.isNaN(kept) ? rounds() : (int) kept;
  }

  /** A measure of the model that was kept. */
  public double kept(Measure measure) {
    return kept(measure.key());
  }

  double kept(String key) {
    int round = keptRound();
    return json.has(key) || round < 1 || round > rounds() ? number(key) : curve(key)[round - 1];
  }

  String text(String key) {
    return json.get(key) != null && json.get(key).isJsonPrimitive()
        ? json.get(key).getAsString()
        : "";
  }

  RunMetrics part(String key) {
    return partOf(json.get(key));
  }

  List<RunMetrics> parts(String key) {
    return list(key).stream().map(RunMetrics::partOf).toList();
  }

  double[] numbers(String key) {
    return list(key).stream().mapToDouble(RunMetrics::numberOf).toArray();
  }

  List<String> texts(String key) {
    return list(key).stream()
        .filter(JsonElement::isJsonPrimitive)
        .map(JsonElement::getAsString)
        .toList();
  }

  /** A measure in each round. */
  double[] curve(String measure) {
    return list("rounds").stream().mapToDouble(round -> partOf(round).number(measure)).toArray();
  }

  /** A measure summed up to each round. */
  double[] cumulative(String measure) {
    double[] sums = curve(measure);
    Arrays.parallelPrefix(sums, Double::sum);
    return sums;
  }

  boolean measured(String measure) {
    return Arrays.stream(curve(measure)).anyMatch(Double::isFinite);
  }

  /** The names of all that rounds measured. */
  List<String> measures() {
    return list("rounds").stream()
        .flatMap(round -> partOf(round).json.keySet().stream())
        .distinct()
        .toList();
  }

  private List<JsonElement> list(String key) {
    JsonElement value = json.get(key);
    return value != null && value.isJsonArray() ? value.getAsJsonArray().asList() : List.of();
  }

  private static RunMetrics partOf(@Nullable JsonElement value) {
    return new RunMetrics(value instanceof JsonObject object ? object : new JsonObject());
  }

  private static double numberOf(@Nullable JsonElement value) {
    return value != null && value.isJsonPrimitive() && value.getAsJsonPrimitive().isNumber()
        ? value.getAsDouble()
        : Double.NaN;
  }
}
