package org.auxin.job.evaluate;

import com.google.gson.JsonObject;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.model.format.Json;
import org.auxin.report.TextTable;

/**
 * A model's quality.
 *
 * @param classes for a classifier, the measures of each class
 * @param labels for several labels, the measures of each, of which the overall ones are the means
 * @param warnings what the user must know in order to read them rightly
 */
public record Measures(
    Map<String, Double> overall,
    Map<String, Map<String, Double>> classes,
    Map<String, Map<String, Double>> labels,
    List<String> warnings) {
  /** The table leaves the rest of a long list of classes to the JSON. */
  private static final int MAX_CLASSES_SHOWN = 100;

  Measures(Map<String, Double> overall) {
    this(overall, Map.of(), List.of());
  }

  Measures(
      Map<String, Double> overall,
      Map<String, Map<String, Double>> classes,
      List<String> warnings) {
    this(overall, classes, Map.of(), warnings);
  }

  /**
   * The measures of several labels, given each one's. A mean is over the labels that have the
   * measure.
   */
  static Measures ofSeveral(List<String> names, List<Measures> each) {
    Map<String, Map<String, Double>> labels = new LinkedHashMap<>();
    List<String> warnings = new ArrayList<>();
    for (int i = 0; i < names.size(); i++) {
      String name = names.get(i);
      labels.put(name, each.get(i).overall);
      each.get(i).warnings.forEach(warning -> warnings.add("Label '" + name + "': " + warning));
    }
    Map<String, Double> means =
        each.stream()
            .flatMap(own -> own.overall.entrySet().stream())
            .collect(
                Collectors.groupingBy(
                    Map.Entry::getKey,
                    LinkedHashMap::new,
                    Collectors.averagingDouble(Map.Entry::getValue)));
    return new Measures(means, Map.of(), labels, warnings);
  }

  public JsonObject toJson() {
    JsonObject json = Json.addAll(new JsonObject(), overall);
    add("classes", classes, json);
    add("labels", labels, json);
    return json;
  }

  private static void add(String key, Map<String, Map<String, Double>> parts, JsonObject json) {
    if (!parts.isEmpty()) {
      JsonObject all = new JsonObject();
      parts.forEach((name, own) -> all.add(name, Json.addAll(new JsonObject(), own)));
      json.add(key, all);
    }
  }

  public void print(PrintWriter out) {
    TextTable table = new TextTable();
    overall.forEach((name, value) -> table.row(name, TextTable.number(value)));
    table.print(out);
    if (!labels.isEmpty()) {
      TextTable each =
          new TextTable()
              .row(
                  Stream.concat(Stream.of("label"), overall.keySet().stream())
                      .toArray(String[]::new));
      labels.forEach(
          (name, own) ->
              each.row(
                  Stream.concat(
                          Stream.of(name),
                          overall.keySet().stream()
                              .map(key -> share(own.getOrDefault(key, Double.NaN))))
                      .toArray(String[]::new)));
      out.println();
      each.print(out);
    }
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
