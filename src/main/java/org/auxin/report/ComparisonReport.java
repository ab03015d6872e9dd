package org.auxin.report;

import static org.auxin.report.Html.tag;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * The report of {@code auxin compare}.
 *
 * @param methods at least one of which has a model
 * @param selectsByLoss whether each method kept its round of least loss, and not of best quality
 * @param flags those that all methods share
 */
public record ComparisonReport(
    DataSummary subject,
    String flags,
    Measure measure,
    boolean selectsByLoss,
    List<ComparisonResult> methods) {
  public byte[] page() {
    List<ComparisonResult> trained = methods.stream().filter(ComparisonResult::hasModel).toList();
    ComparisonResult best =
        trained.stream()
            .min(
                Comparator.comparingDouble(
                    m -> (measure.isShare() ? -1 : 1) * m.run().kept(measure)))
            .orElseThrow();
    String rows = measure.caption(best.run(), "rows");
    List<Optional<Html>> figures = new ArrayList<>();
    figures.add(Optional.of(table(best, rows)));
    figures.add(
        quality(Axis.SECONDS, run -> run.cumulative("seconds"))
            .figure("Quality against time", rows));
    figures.add(
        quality(Axis.BYTES, run -> run.cumulative("bytesSent"))
            .figure("Quality against bytes", rows));
    figures.add(quality(Axis.ROUND, run -> run.curve("round")).figure("Learning curves", rows));
    figures.add(Optional.of(TimeChart.of(trained)));
    figures.add(
        plot(Axis.ROUND, run -> run.curve("round"), MethodCurves.OBJECTIVE, "objective")
            .figure("Objective", "On the training rows. Rules differ in what they lower."));
    figures.add(
        new EvaluationCharts(best.run().part("assessment"), subject.labels(), "rows")
            .figure(": " + best.name()));
    figures.add(
        plot(
                Axis.ROUND,
                run -> run.curve("round"),
                new Axis("relative distance", Axis.Kind.WIDE),
                "disagreement")
            .figure(
                "Agents' disagreement", "Between neighbours' aligned weights, before they merge."));
    Map<String, String> facts = subject.facts();
    facts.put("training rows", Numbers.count(best.run().number("rows")));
    facts.put("workers", Numbers.count(best.run().number("partitions")));
    facts.put("BLAS", best.run().text("blas"));
    Map<String, String> commands = new LinkedHashMap<>();
    methods.forEach(method -> commands.put(method.name(), method.flags()));
    return Page.of(
        "Methods compared",
        subject.subtitle(flags),
        List.of(
            Page.figures(figures),
            Page.details("Data and machine", facts),
            Page.details("Flags for auxin train network", commands)));
  }

  private Html table(ComparisonResult best, String rows) {
    Html head = tag("tr").add(tag("th").text("method"));
    List.of(measure.title(), "time", "rounds", "sent", "loss", "AUC")
        .forEach(title -> head.add(tag("th", "number").text(title)));
    Html table = tag("table", "results").add(head);
    Html reasons = tag("div");
    for (int i = 0; i < methods.size(); i++) {
      ComparisonResult method = methods.get(i);
      Html line =
          tag("tr", method.equals(best) ? "best" : "")
              .add(tag("td", "key " + Plot.style(i)).text(method.name()));
      if (method.hasModel()) {
        RunMetrics run = method.run();
        List.of(
                measure.show(run.kept(measure)),
                Numbers.seconds(method.seconds()),
                Numbers.count(run.rounds()),
                Numbers.bytes(run.number("bytesSent")),
                shown(method.loss()),
                shown(method.auc()))
            .forEach(cell -> line.add(tag("td", "number").text(cell)));
      } else {
        line.add(
            tag("td", "number failed").text(method.status().word()), tag("td").set("colspan", "5"));
      }
      table.add(line);
      if (!method.reason().isEmpty()) {
        reasons.add(tag("p", "note failed").text(method.name() + ": " + method.reason()));
      }
    }
    boolean validates = best.run().part("assessment").text("on").equals("validation");
    String caption =
        rows
            + (validates
                ? " Every method is judged at its round of "
                    + (selectsByLoss ? "least loss" : "best " + measure.title())
                    + ". Some rules bring a loss of their own."
                : "");
    return Page.figure("Results", caption, tag("div", "scroll").add(table), reasons)
        .set("class", "wide");
  }

  private static String shown(double value) {
    return Double.isNaN(value) ? "-" : Numbers.significant(value, 4);
  }

  private Plot quality(Axis across, Function<RunMetrics, double[]> x) {
    return plot(across, x, measure.axis(), measure.key());
  }

  private Plot plot(Axis across, Function<RunMetrics, double[]> x, Axis up, String key) {
    Plot plot = new Plot(across, up);
    for (int i = 0; i < methods.size(); i++) {
      RunMetrics run = methods.get(i).run();
      plot.line(methods.get(i).name(), i, x.apply(run), run.curve(key));
    }
    return plot;
  }
}
