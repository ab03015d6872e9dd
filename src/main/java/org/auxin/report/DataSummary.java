package org.auxin.report;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.InputSpec;

/**
 * The facts about the training data that a report shows.
 *
 * @param input the path as the user gave it; empty for a DataFrame
 * @param spec empty for the vectors of a DataFrame
 * @param labels the classes, if there are any
 */
public record DataSummary(String input, InputSpec spec, List<String> labels) {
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
    if (!spec.isEmpty()) {
      facts.put("features", Numbers.count(spec.width()));
    }
    if (spec.table().isPresent()) {
      facts.put("columns", listed(spec.columns()));
      spec.labelColumn().ifPresent(label -> facts.put("label column", label));
    }
    if (!labels.isEmpty()) {
      facts.put("classes", listed(labels));
    }
    return facts;
  }

  /** The readers' description of the data, as they gave it before training. */
  Optional<Html> understood() {
    return spec.description().map(DataSummary::section);
  }

  private static Html section(DataDescription description) {
    Html section = Html.tag("details").add(Html.tag("summary").text("How the data was understood"));
    description.warnings().forEach(warning -> section.add(Html.tag("p", "alert").text(warning)));
    Html table = Html.tag("table", "pairs");
    description.facts().forEach((name, value) -> table.add(row(name, value)));
    List<DataDescription.Column> columns = description.columns();
    for (int i = 0; i < columns.size(); i++) {
      DataDescription.Column column = columns.get(i);
      if (i < MAX_NAMES || column.kind.equals(DataDescription.LEFT_OUT)) {
        table.add(row(column.name, column.kind + ": " + column.detail));
      } else if (i == MAX_NAMES) {
        table.add(row("...", "model.json describes the other columns"));
      }
    }
    section.add(Html.tag("div", "scroll").add(table));
    return description.warnings().isEmpty() ? section : section.set("open", "");
  }

  private static Html row(String name, String value) {
    return Html.tag("tr").add(Html.tag("th").add(Page.name(name)), Html.tag("td").text(value));
  }

  private static String listed(List<String> names) {
    return names.stream().limit(MAX_NAMES).collect(Collectors.joining(", "))
        + (names.size() > MAX_NAMES
            ? " and " + Numbers.count(names.size() - MAX_NAMES) + " more"
            : "");
  }
}
