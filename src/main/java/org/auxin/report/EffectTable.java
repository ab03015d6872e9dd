package org.auxin.report;

import static org.auxin.report.Html.tag;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Which way the weightiest columns move the predictions. */
final class EffectTable {
  private static final int MAX_ROWS = 12;

  /** A weaker rank correlation between a column and its share has no one direction. */
  private static final double MIN_CORRELATION = 0.5;

  private EffectTable() {}

  /** The table of a model's effects, whose classes are none or two. */
  static Optional<Html> of(List<RunMetrics> effects, List<String> classes) {
    if (effects.isEmpty()) {
      return Optional.empty();
    }
    Html table = tag("table");
    effects.stream()
        .sorted(Comparator.comparingDouble(effect -> -effect.number("size")))
        .limit(MAX_ROWS)
        .forEach(
            effect ->
                table.add(
                    tag("tr")
                        .add(
                            tag("td").add(Page.name(effect.text("column"))),
                            tag("td").text(direction(effect)),
                            tag("td", "number")
                                .text(Numbers.significant(effect.number("size"), 2)))));
    return Optional.of(
        Page.figure(
            "Which way each column acts",
            "On "
                + (classes.isEmpty() ? "the prediction" : "the log-odds of " + classes.get(1))
                + ", with its mean share, in a sample of the training rows. This describes the model, and proves no cause.",
            tag("div", "scroll").add(table)));
  }

  private static String direction(RunMetrics effect) {
    double correlation = effect.number("correlation");
    if (!effect.text("highest").isEmpty()) {
      return "▲ " + effect.text("highest") + " ▼ " + effect.text("lowest");
    }
    if (Double.isNaN(correlation)) {
      return "by its value";
    }
    return Math.abs(correlation) < MIN_CORRELATION
        ? "both ways"
        : correlation > 0 ? "▲ more raises it" : "▼ more lowers it";
  }
}
