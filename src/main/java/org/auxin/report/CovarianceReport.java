package org.auxin.report;

import static org.auxin.report.Html.tag;

import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.covariance.Precision;
import org.auxin.model.format.StoredCovariance;
import org.auxin.model.format.StoredModel;

/** The report of a covariance model, and its table of edges. */
public final class CovarianceReport {
  public static final String EDGES = "edges.csv";
  private static final int EDGES_LISTED = 12;

  private CovarianceReport() {}

  /** The cells {@code a, b, precision, partialCorrelation} of each entry. */
  public static Stream<List<Serializable>> entries(StoredCovariance model) {
    Precision precision = model.graph().precision();
    double[] partial = precision.partialCorrelations();
    return IntStream.range(0, precision.size())
        .mapToObj(
            entry ->
                List.<Serializable>of(
                    model.names().get(precision.rows()[entry]),
                    model.names().get(precision.columns()[entry]),
                    precision.values()[entry],
                    partial[entry]));
  }

  /** The content of {@link #EDGES}. */
  public static byte[] edges(StoredCovariance model) {
    StringBuilder text = new StringBuilder("a,b,precision,partialCorrelation\n");
    entries(model)
        .map(cells -> cells.stream().map(Csv::cell).collect(Collectors.joining(",", "", "\n")))
        .forEach(text::append);
    return text.toString().getBytes(StandardCharsets.UTF_8);
  }

  static byte[] page(StoredModel stored, String input) {
    StoredCovariance model = StoredCovariance.open(stored);
    RunMetrics run = RunMetrics.of(stored.metrics());
    List<DependencyGraph.Edge> edges = strongestFirst(model.graph().precision());
    Html tiles =
        tag("div", "tiles")
            .add(
                Page.tile(
                    Numbers.count(edges.size()),
                    "edges among " + Numbers.count(model.graph().width()) + " columns"),
                Page.tile(
                    Numbers.significant(model.graph().penalty(), 3),
                    stored.settings().asMap().containsKey("penalty")
                        ? "penalty"
                        : "penalty, chosen on held-out rows"),
                Page.tile(Numbers.significant(run.number("dualityGap"), 2), "duality gap"),
                Page.tile(
                    Numbers.count(run.number("blocks")),
                    "independent blocks; the largest has "
                        + Numbers.count(run.number("largestBlock"))),
                Page.tile(Numbers.seconds(run.number("trainSeconds")), "solving time"));
    DataSummary subject = new DataSummary(input, stored.spec(), List.of());
    Map<String, String> facts = subject.facts();
    facts.put("rows", Numbers.count(run.number("rows")));
    facts.put("BLAS", run.text("blas"));
    List<Optional<Html>> figures =
        List.of(
            DependencyGraph.figure(edges, model.names()),
            list(edges, model.names()),
            path(run, "validationLoss", "loss", "Held-out loss against penalty"),
            path(run, "edges", "edges", "Edges against penalty"),
            TimeChart.of(run));
    return Page.of(
        "Sparse inverse covariance",
        subject.subtitle("solver " + stored.settings().asMap().get("solver")),
        List.of(
            tiles,
            Page.figures(figures),
            Page.details("Data and machine", facts),
            Page.details("Settings", stored.settings().asMap())));
  }

  private static List<DependencyGraph.Edge> strongestFirst(Precision precision) {
    double[] partial = precision.partialCorrelations();
    return IntStream.range(0, precision.size())
        .mapToObj(
            i -> new DependencyGraph.Edge(precision.rows()[i], precision.columns()[i], partial[i]))
        .filter(edge -> edge.a() != edge.b())
        .sorted(Comparator.comparingDouble(edge -> -Math.abs(edge.strength())))
        .toList();
  }

  private static Optional<Html> list(List<DependencyGraph.Edge> edges, List<String> names) {
    Html table = tag("table");
    for (DependencyGraph.Edge edge : edges.subList(0, Math.min(EDGES_LISTED, edges.size()))) {
      table.add(
          tag("tr")
              .add(
                  tag("td").text(names.get(edge.a())),
                  tag("td").text(names.get(edge.b())),
                  tag("td", "number").text(Numbers.significant(edge.strength(), 3))));
    }
    return Optional.of(
        Page.figure(
            "Strongest dependencies",
            edges.isEmpty()
                ? "There are none: no correlation exceeds the penalty."
                : "The correlation of two columns, given all the others. "
                    + EDGES
                    + " has every edge.",
            table));
  }

  private static Optional<Html> path(RunMetrics run, String measure, String axis, String title) {
    return run.rounds() < 2
        ? Optional.empty()
        : new Plot(new Axis("penalty", Axis.Kind.WIDE), new Axis(axis, Axis.Kind.LINEAR))
            .line("", 0, run.curve("penalty"), run.curve(measure))
            .figure(
                title,
                "Each penalty was fitted without the "
                    + Numbers.count(run.number("validationRows"))
                    + " held-out rows.");
  }
}
