package org.auxin.report;

import static org.auxin.report.Html.tag;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.model.format.StoredClusters;
import org.auxin.model.format.StoredCovariance;
import org.auxin.model.format.StoredModel;

/** The report in a model's folder. It shows nothing that model.json and metrics.json lack. */
public final class TrainingReport {
  public static final String FILE = "report.html";

  private static final List<String> HEADLINE_FLAGS =
      List.of(
          "bits",
          "codes",
          "metric",
          "encoder",
          "layers",
          "solver",
          "rule",
          "optimizer",
          "strategy");

  private final StoredModel model;
  private final RunMetrics run;
  private final DataSummary subject;
  private final String things;
  private final EvaluationCharts findings;

  private TrainingReport(StoredModel model, String input) {
    JsonObject details = model.detailsObject();
    List<String> labels =
        details.has("labels")
            ? details.getAsJsonArray("labels").asList().stream()
                .map(JsonElement::getAsString)
                .toList()
            : List.of();
    this.model = model;
    run = RunMetrics.of(model.metrics());
    subject = new DataSummary(input, model.spec(), labels);
    things = model.kind().equals("graph") ? "nodes" : "rows";
    findings = new EvaluationCharts(run.part("assessment"), labels, things);
  }

  /** The page of a model, which names its input unless that is empty. */
  public static byte[] of(StoredModel model, String input) {
    return switch (model.kind()) {
      case StoredCovariance.KIND -> CovarianceReport.page(model, input);
      case StoredClusters.KIND -> ClusterReport.page(model, input);
      default -> new TrainingReport(model, input).page();
    };
  }

  private byte[] page() {
    List<Html> parts = new ArrayList<>();
    JsonElement divergence = model.detailsObject().get(StoredModel.DIVERGENCE);
    if (divergence != null) {
      parts.add(tag("p", "alert").text(divergence.getAsString()));
    }
    List<Optional<Html>> figures = new ArrayList<>();
    figures.add(learningCurve());
    figures.add(findings.figure(""));
    figures.add(ImportanceChart.of(run.part("assessment")));
    figures.add(findings.roc());
    figures.add(findings.calibration());
    figures.add(TimeChart.of(run));
    figures.add(against(Axis.SECONDS, "time", run.cumulative("seconds")));
    figures.add(against(Axis.BYTES, "bytes", run.cumulative("bytesSent")));
    figures.addAll(MethodCurves.of(run));
    parts.add(tiles());
    parts.add(Page.figures(figures));
    subject.understood().ifPresent(parts::add);
    Map<String, String> facts = subject.facts();
    facts.put(
        "training " + things,
        Numbers.count(run.number(things.equals("rows") ? "rows" : "trainingNodes")));
    facts.put("BLAS", run.text("blas"));
    parts.add(Page.details("Data and machine", facts));
    parts.add(Page.details("Settings", model.settings().asMap()));
    return Page.of(title(), subject.subtitle(flags()), parts);
  }

  private String title() {
    return switch (model.kind()) {
      case "hash" -> "Hash codes";
      case "graph" -> "Graph network";
      default -> subject.labels().isEmpty() ? "Network regression" : "Network classifier";
    };
  }

  private String flags() {
    Map<String, String> settings = model.settings().asMap();
    return HEADLINE_FLAGS.stream()
        .filter(settings::containsKey)
        .map(flag -> flag + " " + settings.get(flag))
        .collect(Collectors.joining(" · "));
  }

  private Html tiles() {
    Html tiles = tag("div", "tiles");
    List<Html> quality =
        Stream.of(
                Measure.VALIDATION_ACCURACY,
                Measure.VALIDATION_RMSE,
                Measure.ASYMMETRIC_PRECISION,
                Measure.HAMMING_PRECISION)
            .filter(measure -> Double.isFinite(run.kept(measure)))
            .map(
                measure ->
                    Page.tile(
                        measure.show(run.kept(measure)),
                        measure.title() + (model.kind().equals("hash") ? ", on a sample" : "")))
            .toList();
    tiles.add(quality.isEmpty() ? findings.tile().stream().toList() : quality);
    int kept = run.keptRound();
    String which = kept == 0 ? "; the start is kept" : "; round " + kept + " is kept";
    return tiles.add(
        Page.tile(Numbers.seconds(run.number("trainSeconds")), "training time"),
        Page.tile(
            Numbers.count(run.rounds()),
            (run.rounds() == 1 ? "round" : "rounds") + (kept == run.rounds() ? "" : which)),
        Page.tile(Numbers.bytes(run.number("bytesSent")), "sent"),
        Page.tile(
            Numbers.count(run.number("partitions")),
            (run.number("partitions") == 1 ? "worker" : "workers") + ", on " + run.text("runner")));
  }

  private Optional<Html> learningCurve() {
    return curved()
        .flatMap(
            quality ->
                qualityPlot(quality, Axis.ROUND, run.curve("round"))
                    .figure("Learning curve", quality.caption(run, things) + restart()));
  }

  private String restart() {
    double round = run.number("secondNetworkRound");
    return Double.isNaN(round)
        ? ""
        : " The other kind of network starts afresh in round " + Numbers.count(round) + ".";
  }

  /** The measure of quality, unless a run of many rounds took it just once and so has no curve. */
  private Optional<Measure> curved() {
    return run.quality()
        .filter(
            quality ->
                Arrays.stream(run.curve(quality.key())).filter(Double::isFinite).count()
                    >= Math.min(2, run.rounds()));
  }

  /** Methods that are judged only at their end have their objective to show. */
  private Optional<Html> against(Axis axis, String name, double[] x) {
    return curved()
        .map(
            quality ->
                qualityPlot(quality, axis, x)
                    .figure("Quality against " + name, "The rows are those of the learning curve."))
        .orElseGet(
            () ->
                new Plot(axis, MethodCurves.OBJECTIVE)
                    .line("", 0, x, run.curve("objective"))
                    .figure(
                        "Objective against " + name,
                        "On the training "
                            + things
                            + ". This run did not measure quality between rounds."));
  }

  private Plot qualityPlot(Measure quality, Axis across, double[] x) {
    Plot plot = new Plot(across, quality.axis());
    List<Measure> measured =
        Arrays.stream(Measure.values()).filter(m -> run.measured(m.key())).toList();
    measured.forEach(m -> plot.line(m.qualifier(), measured.indexOf(m), x, run.curve(m.key())));
    return plot;
  }
}
