package org.auxin.report;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.auxin.model.format.Json;

/**
 * The facts about the training data that a report shows.
 *
 * @param input the path as the user gave it; empty for a DataFrame
 * @param layout the JSON layout of the files; empty for a DataFrame
 * @param labels the classes, if there are any
 */
public record DataSummary(String input, String layout, List<String> labels) {
  private static final int MAX_NAMES = 100;

  /** A line under the title, which ends with the given words. */
  String subtitle(String ending) {
    return input.isEmpty() ? ending : input + " · " + ending;
  }

  Map<String, String> facts() {
    Map<String, String> facts = new LinkedHashMap<>();
    if (!input.isEmpty()) {
      facts.put("input", input);
    }
    if (!layout.isEmpty()) {
      JsonObject json = Json.object(layout);
      facts.put("features", Numbers.count(json.get("width").getAsDouble()));
      if (json.get("table") instanceof JsonObject table) {
        List<String> columns =
            table.getAsJsonArray("features").asList().stream()
                .map(feature -> feature.getAsJsonObject().get("name").getAsString())
                .toList();
        facts.put("columns", listed(columns));
        JsonElement label = table.get("label");
        if (label != null && label.isJsonPrimitive()) {
          facts.put("label column", label.getAsString());
        }
      }
    }
    if (!labels.isEmpty()) {
      facts.put("classes", listed(labels));
    }
    return facts;
  }

  private static String listed(List<String> names) {
    return names.stream().limit(MAX_NAMES).collect(Collectors.joining(", "))
        + (names.size() > MAX_NAMES
            ? " and " + Numbers.count(names.size() - MAX_NAMES) + " more"
            : "");
  }
}
