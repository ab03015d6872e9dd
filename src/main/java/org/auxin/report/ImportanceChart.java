package org.auxin.report;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/** Which columns matter, as bars. */
final class ImportanceChart {
  private static final int MAX_BARS = 12;

  private ImportanceChart() {}

  static Optional<Html> of(RunMetrics assessment) {
    double[] rises = assessment.numbers("importance");
    List<String> names = assessment.texts("columns");
    List<Integer> order =
        IntStream.range(0, Math.min(rises.length, names.size()))
            .filter(i -> Double.isFinite(rises[i]))
            .boxed()
            .sorted(Comparator.comparingDouble(i -> -rises[i]))
            .limit(MAX_BARS)
            .toList();
    if (order.isEmpty()) {
      return Optional.empty();
    }
    double longest = Math.max(rises[order.get(0)], Double.MIN_NORMAL);
    Html table = Html.tag("table", "ranking");
    for (int i : order) {
      String width =
          String.format(Locale.ROOT, "width:%.1f%%", 100 * Math.max(0, rises[i]) / longest);
      table.add(
          Html.tag("tr")
              .add(
                  Html.tag("td").add(Page.name(names.get(i))),
                  Html.tag("td")
                      .add(Html.tag("div", "bar").add(Html.tag("i", "c0").set("style", width))),
                  Html.tag("td", "number").text(Numbers.percent(rises[i]))));
    }
    String shown =
        order.size() < names.size()
            ? " These are the first " + order.size() + " of " + names.size() + "."
            : "";
    return Optional.of(
        Page.figure(
            "Which columns matter",
            "How much the loss rises when a column is shuffled, on a sample of the "
                + assessment.text("on")
                + " rows. Columns that say the same can stand in for each other."
                + shown,
            Html.tag("div", "scroll").add(table)));
  }
}
