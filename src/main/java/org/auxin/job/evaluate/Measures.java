package org.auxin.job.evaluate;

import com.google.gson.JsonObject;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import org.auxin.model.format.Json;
import org.auxin.report.TextTable;

/**
 * A model's quality.
 *
 * @param classes for a classifier, the measures of each class
 * @param warnings what the user must know in order to read them rightly
 */
public record Measures(
    Map<String, Double> overall, Map<String, Map<String, Double>> classes, List<String> warnings) {
  /** The table leaves the rest of a long list of classes to the JSON. */
  private static final int MAX_CLASSES_SHOWN = 100;

  Measures(Map<String, Double> overall) {
    this(overall, Map.of(), List.of());
  }

  public JsonObject toJson() {
    JsonObject json = Json.addAll(new JsonObject(), overall);
    if (!classes.isEmpty()) {
      JsonObject all = new JsonObject();
      classes.forEach((name, own) -> all.add(name, Json.addAll(new JsonObject(), own)));
      json.add("classes", all);
    }
    return json;
  }

  public void print(PrintWriter out) {
    TextTable table = new TextTable();
    overall.forEach((name, value) -> table.row(name, TextTable.number(value)));
    table.print(out);
    if (classes.isEmpty()) {
      return;
    }
    TextTable each = new TextTable().row("class", "rows", "precision", "recall");
    for (var entry : classes.entrySet().stream().limit(MAX_CLASSES_SHOWN).toList()) {
      Map<String, Double> own = entry.getValue();
      each.row(
          entry.getKey(),
          String.valueOf(own.getOrDefault("rows", 0.0).longValue()),
          share(own.getOrDefault("precision", Double.NaN)),
          share(own.getOrDefault("recall", Double.NaN)));
    }
    out.println();
    each.print(out);
    if (classes.size() > MAX_CLASSES_SHOWN) {
      out.println("--json lists all " + classes.size() + " classes.");
    }
  }

  private static String share(double value) {
    return Double.isNaN(value) ? "-" : TextTable.number(value);
  }
}
