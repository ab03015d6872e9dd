package org.auxin.model.format;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.auxin.config.Settings;
import org.auxin.network.LossOptions;

/**
 * The labels that a network predicts.
 *
 * @param names the columns of labels that were named as a list; empty for a single label, or none
 * @param labels the classes of each label, which a number lacks
 */
public record Targets(List<String> names, List<Labels> labels) implements Serializable {
  private static final String SEVERAL = "targets";
  private static final String INTEGERS = "integerLabels";

  /** One label. */
  public static Targets of(Labels labels) {
    return new Targets(List.of(), List.of(labels));
  }

  public boolean isSeveral() {
    return !names.isEmpty();
  }

  /** The classes of the only label, or of the first. */
  public Labels first() {
    return labels.get(0);
  }

  /** The outputs that they take: one for each class or number. */
  public int outputs() {
    return labels.stream().mapToInt(own -> Math.max(1, own.names().size())).sum();
  }

  /** The same labels with the classes of both, or empty if several labels differ in any way. */
  public Optional<Targets> joinedWith(Targets other) {
    if (!isSeveral() && !other.isSeveral()) {
      return Optional.of(of(Labels.joined(List.of(first(), other.first()))));
    }
    boolean same =
        names.equals(other.names)
            && IntStream.range(0, labels.size())
                .allMatch(
                    i ->
                        Arrays.stream(other.labels.get(i).placesIn(labels.get(i)))
                            .allMatch(place -> place >= 0));
    return same ? Optional.of(this) : Optional.empty();
  }

  /** The settings, with what they must say of several labels. */
  public Settings in(Settings settings) {
    return isSeveral()
        ? settings.with(
            LossOptions.LABEL_CLASSES.key(),
            labels.stream()
                .map(own -> String.valueOf(own.names().size()))
                .collect(Collectors.joining(",")))
        : settings;
  }

  /** The targets in the details of a model. */
  public static Targets in(JsonObject details) {
    if (!details.has(SEVERAL)) {
      return of(labels(details));
    }
    List<JsonObject> all =
        details.getAsJsonArray(SEVERAL).asList().stream()
            .map(JsonElement::getAsJsonObject)
            .toList();
    return new Targets(namesIn(details), all.stream().map(Targets::labels).toList());
  }

  /** The names of a stored model's several labels; none for any other model. */
  public static List<String> namesIn(JsonObject details) {
    return details.has(SEVERAL)
        ? details.getAsJsonArray(SEVERAL).asList().stream()
            .map(own -> own.getAsJsonObject().get("name").getAsString())
            .toList()
        : List.of();
  }

  void addTo(JsonObject details) {
    add(first(), details);
    if (isSeveral()) {
      JsonArray all = new JsonArray();
      for (int i = 0; i < names.size(); i++) {
        JsonObject own = new JsonObject();
        own.addProperty("name", names.get(i));
        add(labels.get(i), own);
        all.add(own);
      }
      details.add(SEVERAL, all);
    }
  }

  static Labels labels(JsonObject json) {
    return new Labels(
        json.getAsJsonArray("labels").asList().stream().map(JsonElement::getAsString).toList(),
        Labels.Type.valueOf(json.get("labelType").getAsString().toUpperCase(Locale.ROOT)),
        json.has(INTEGERS));
  }

  private static void add(Labels labels, JsonObject json) {
    json.add("labels", Json.GSON.toJsonTree(labels.names()));
    json.addProperty("labelType", labels.type().name().toLowerCase(Locale.ROOT));
    if (labels.integers()) {
      json.addProperty(INTEGERS, true);
    }
  }
}
