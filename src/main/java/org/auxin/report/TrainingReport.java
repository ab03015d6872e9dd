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
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredClusters;
import org.auxin.model.format.StoredCovariance;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.Targets;
import org.auxin.network.Task;
import org.auxin.table.parse.Wording;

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

  private static final int NAMES_IN_TITLE = 3;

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
    figures.add(findings.thresholds());
    figures.add(findings.roc());
    figures.add(findings.figure(model.settings().has(Head.THRESHOLD) ? ", at 0.5" : ""));
    figures.add(findings.residuals());
    figures.add(EffectTable.of(run.parts("effects"), subject.labels()));
    figures.add(ImportanceChart.of(run.part("assessment")));
    figures.add(findings.calibration());
    figures.add(learningCurve());
    figures.addAll(MethodCurves.of(run));
    parts.add(tiles());
    parts.add(Page.figures(figures));
    subject.understood().ifPresent(parts::add);
    parts.add(cost());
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
    List<String> several = Targets.namesIn(model.detailsObject());
    List<String> targets =
        several.isEmpty() ? model.spec().labelColumn().stream().toList() : several;
    String of =
        targets.isEmpty()
            ? ""
            : " of "
                + (targets.size() > NAMES_IN_TITLE
                    ? targets.size() + " labels"
                    : Wording.listed(targets));
    return switch (model.kind()) {
      case "hash" -> "Hash codes";
      case "graph" -> "Graph network";
      default ->
          switch (Task.of(model.settings())) {
            case RECONSTRUCT -> "Autoencoder";
            case REGRESS -> "Network regression" + of;
            case CLASSIFY -> "Network classifier" + of;
          };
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
    Html tiles = tag("div", "tiles").add(findings.auc().stream().toList());
    if (model.settings().has(Head.THRESHOLD)) {
      tiles.add(
          Page.tile(
              String.valueOf(model.settings().get(Head.THRESHOLD)),
              "the stored threshold; accuracies here are at 0.5"));
    }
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
    return tiles
        .add(quality.isEmpty() ? findings.tile().stream().toList() : quality)
        .add(findings.trivial().stream().toList());
  }

  /** What the run took, with the one figure that says where its time went. */
  private Html cost() {
    int kept = run.keptRound();
    String which = kept == 0 ? "; the start is kept" : "; round " + kept + " is kept";
    Html tiles =
        tag("div", "tiles")
            .add(
                Page.tile(Numbers.seconds(run.number("trainSeconds")), "training time"),
                Page.tile(
                    Numbers.count(run.rounds()),
                    (run.rounds() == 1 ? "round" : "rounds") + (kept == run.rounds() ? "" : which)),
                Page.tile(Numbers.bytes(run.number("bytesSent")), "sent"),
                Page.tile(
                    Numbers.count(run.number("partitions")),
                    (run.number("partitions") == 1 ? "worker" : "workers")
                        + ", on "
                        + run.text("runner")));
    return tag("section").add(tiles, Page.figures(List.of(TimeChart.of(run))));
  }

  private Optional<Html> learningCurve() {
    return curved()
        .flatMap(
            quality ->
                qualityPlot(quality, Axis.ROUND, run.curve("round"))
                    .figure("Learning curve", quality.caption(run, things) + restart()))
        .or(
            () ->
                new Plot(Axis.ROUND, MethodCurves.OBJECTIVE)
                    .line("", 0, run.curve("round"), run.curve("objective"))
                    .figure(
                        "Learning curve",
                        "On the training "
                            + things
                            + ". This run did not measure quality between rounds."));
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

  private Plot qualityPlot(Measure quality, Axis across, double[] x) {
    Plot plot = new Plot(across, quality.axis());
    List<Measure> measured =
        Arrays.stream(Measure.values()).filter(m -> run.measured(m.key())).toList();
    measured.forEach(m -> plot.line(m.qualifier(), measured.indexOf(m), x, run.curve(m.key())));
    return plot;
  }
}
