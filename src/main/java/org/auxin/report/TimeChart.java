package org.auxin.report;

import static org.auxin.report.Html.tag;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Where the time went, as stacked bars. */
final class TimeChart {
  private static final String TITLE = "Where the time went";

  private record Part(String key, String meaning, String style) {}

  private static final List<Part> PARTS =
      List.of(
          new Part("compute", "the method's steps", "c0"),
          new Part("messages", "packing, sending", "c2"),
          new Part("waiting", "for other workers", "c1"),
          new Part("scheduling", "Spark's own time", "c3"),
          new Part("driver", "between jobs", "c4"));

  private TimeChart() {}

  static Optional<Html> of(RunMetrics run) {
    double total = run.number("trainSeconds");
    if (!(run.part("time").number("compute") > 0)) {
      return Optional.empty();
    }
    Html table = tag("table");
    for (Part part : PARTS) {
      double seconds = run.part("time").number(part.key);
      table.add(
          tag("tr")
              .add(
                  tag("td", "key " + part.style).text(part.key),
                  tag("td", "note").text(part.meaning),
                  tag("td", "number").text(Numbers.percent(seconds / total))));
    }
    String caption = "The average worker's " + Numbers.seconds(total) + " of training.";
    return Optional.of(Page.figure(TITLE, caption, bar(run, total), table));
  }

  static Html of(List<ComparisonResult> methods) {
    double longest = methods.stream().mapToDouble(ComparisonResult::seconds).max().orElse(0);
    Html bars = tag("div", "note");
    for (ComparisonResult method : methods) {
      bars.text(method.name() + ", " + Numbers.seconds(method.seconds()))
          .add(bar(method.run(), longest));
    }
    Html legend = tag("ul", "legend");
    PARTS.forEach(part -> legend.add(tag("li", part.style).text(part.key)));
    return Page.figure(
        TITLE, "For the average worker. Scheduling is Spark's own time.", bars, legend);
  }

  private static Html bar(RunMetrics run, double fullWidth) {
    Html bar = tag("div", "bar");
    for (Part part : PARTS) {
      double seconds = run.part("time").number(part.key);
      if (seconds > 0) {
        bar.add(
            tag("i", part.style)
                .set("style", String.format(Locale.ROOT, "width:%.2f%%", 100 * seconds / fullWidth))
                .set("title", part.key + ": " + Numbers.seconds(seconds)));
      }
    }
    return bar;
  }
}
