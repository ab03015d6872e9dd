package org.auxin.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.stream.IntStream;
import org.auxin.search.join.SearchMetrics;
import org.auxin.search.join.ThresholdEvidence;
import org.auxin.table.parse.Wording;

/**
 * The report of a search for duplicates. It says what was dropped, and helps to choose the
 * threshold.
 */
public final class DuplicatesReport {
  private static final int BINS = 40;
  private static final int MIN_SIZES_PLOTTED = 8;

  /** Other thresholds are these multiples of the one that was used. */
  private static final double[] FACTORS = {0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4};

  /** For a threshold of 0, they are such shares of the median distance to the nearest row. */
  private static final double SHARE_OF_MEDIAN = 0.25;

  /** The histogram ends at this quantile, so that a few outliers do not squeeze it. */
  private static final double SHOWN = 0.99;

  private DuplicatesReport() {}

  /** Without the evidence, it has only the counts. */
  public static byte[] of(SearchMetrics metrics, Optional<ThresholdEvidence> evidence) {
    List<Html> parts = new ArrayList<>(SearchReport.warnings(metrics));
    parts.add(tiles(metrics));
    parts.add(
        Page.figures(
            List.of(
                evidence.flatMap(DuplicatesReport::histogram),
                evidence.map(known -> thresholds(known, metrics)),
                groups(metrics.groupSizes))));
    evidence.ifPresent(
        known ->
            parts.add(
                Page.figures(
                    List.of(
                        pairs(
                            "Pairs just inside the threshold",
                            "One row of each pair was dropped. If these are no duplicates, lower the threshold.",
                            known.inside()),
                        pairs(
                            "Pairs just outside the threshold",
                            "The nearest such pairs of the sample. If these are duplicates, raise the threshold.",
                            known.outside()),
                        widest(known)))));
    if (evidence.isEmpty() && metrics.closed) {
      parts.add(
          Html.tag("p", "note")
              .text(
                  "The result was closed before this report was made, so it shows no distances and no pairs."));
    }
    parts.add(
        Page.figures(
            List.of(SearchReport.recall(metrics), Optional.of(SearchReport.phases(metrics)))));
    parts.add(Page.details("Settings", metrics.facts));
    return Page.of(
        "Duplicates",
        "Dropped "
            + Numbers.count((double) metrics.duplicates())
            + " of "
            + Wording.count(metrics.queries, "row")
            + ". "
            + metrics.recallSentence(),
        parts);
  }

  private static Html tiles(SearchMetrics metrics) {
    double dropped = (double) metrics.duplicates();
    Html tiles =
        Html.tag("div", "tiles")
            .add(
                Page.tile(
                    Numbers.count(dropped),
                    "rows dropped, or " + Numbers.percent(dropped / (double) metrics.queries)),
                Page.tile(Numbers.count((double) metrics.queries - dropped), "rows kept"),
                Page.tile(Numbers.count((double) metrics.groups()), "groups of duplicates"));
    if (metrics.blankRows > 0) {
      tiles.add(
          Page.tile(
              Numbers.count((double) metrics.blankRows), "null, empty or zero rows, all kept"));
    }
    return tiles.add(Page.tile(Numbers.significant(metrics.recall(), 3), "recall"));
  }

  private static Optional<Html> histogram(ThresholdEvidence evidence) {
    double[] distances = evidence.nearestDistances();
    if (distances.length == 0) {
      return Optional.empty();
    }
    double end =
        Math.max(
            1.25 * evidence.threshold(),
            distances[(int) Math.ceil(SHOWN * (distances.length - 1))]);
    double step = end > 0 ? end / BINS : 1.0 / BINS;
    double[] counts = new double[BINS];
    Arrays.stream(distances)
        .filter(distance -> distance <= end)
        .forEach(distance -> counts[Math.min(BINS - 1, (int) (distance / step))]++);
    return new Plot(
            new Axis("distance to the nearest row", Axis.Kind.FROM_ZERO),
            new Axis("rows", Axis.Kind.FROM_ZERO))
        .line(
            "",
            0,
            IntStream.range(0, 2 * BINS).mapToDouble(i -> step * Math.floorDiv(i + 1, 2)).toArray(),
            IntStream.range(0, 2 * BINS).mapToDouble(i -> counts[i / 2]).toArray())
        .line(
            "the threshold, " + Numbers.significant(evidence.threshold(), 4),
            1,
            new double[] {evidence.threshold(), evidence.threshold()},
            new double[] {0, Arrays.stream(counts).max().orElseThrow()})
        .figure(
            "Nearest distances",
            "Of "
                + Wording.count(evidence.nearest().size(), "row")
                + " drawn at random. Duplicates make a heap on the left, and a good threshold lies in the valley after it.");
  }

  private static Html thresholds(ThresholdEvidence evidence, SearchMetrics metrics) {
    double[] distances = evidence.nearestDistances();
    double unit =
        evidence.threshold() > 0 || distances.length == 0
            ? evidence.threshold()
            : SHARE_OF_MEDIAN * distances[distances.length / 2];
    Html table =
        Html.tag("table")
            .add(
                Html.tag("tr")
                    .add(
                        Html.tag("th").text("threshold"),
                        Html.tag("th", "number").text("rows dropped")));
    Arrays.stream(FACTORS)
        .map(factor -> factor * unit)
        .distinct()
        .filter(
            distance ->
                distance == evidence.threshold()
                    || (distance < evidence.greatest()
                        && !Double.isNaN(evidence.dropped(distance, metrics.duplicates()))))
        .forEach(
            distance ->
                table.add(
                    distance == evidence.threshold()
                        ? SearchReport.line(
                                Numbers.significant(distance, 4) + ", this run",
                                Numbers.count((double) metrics.duplicates()))
                            .set("class", "best")
                        : SearchReport.line(
                            Numbers.significant(distance, 4),
                            "about "
                                + Numbers.count(
                                    evidence.dropped(distance, metrics.duplicates())))));
    return Page.figure(
        "Rows dropped at other thresholds",
        "Estimated from the sample, in which a row stands for "
            + Numbers.significant(
                (double) evidence.rows() / Math.max(1, evidence.nearest().size()), 3)
            + ". It cannot see the chains that a higher threshold would make.",
        table);
  }

  private static Optional<Html> pairs(
      String title, String caption, List<ThresholdEvidence.Pair> pairs) {
    Html table = heading("distance", "row", "its match");
    pairs.forEach(pair -> table.add(row(Numbers.significant(pair.distance(), 3), pair)));
    return pairs.isEmpty()
        ? Optional.empty()
        : Optional.of(Page.figure(title, caption, table).set("class", "wide"));
  }

  private static Optional<Html> widest(ThresholdEvidence evidence) {
    Html table = heading("width", "farthest row", "kept row");
    evidence
        .widest()
        .forEach(
            group ->
                table.add(
                    row(
                        Numbers.significant(group.ends().distance(), 3)
                            + " in "
                            + Wording.count(group.rows(), "row"),
                        group.ends())));
    return evidence.widest().isEmpty()
        ? Optional.empty()
        : Optional.of(
            Page.figure(
                    "The widest groups",
                    "A group that is wider than the threshold is a chain. A search without chains drops only rows that are near a kept one.",
                    table)
                .set("class", "wide"));
  }

  private static Html heading(String... names) {
    return Html.tag("table", "twins")
        .add(
            Html.tag("tr")
                .add(Arrays.stream(names).map(name -> Html.tag("th").text(name)).toList()));
  }

  private static Html row(String first, ThresholdEvidence.Pair pair) {
    return Html.tag("tr").add(Html.tag("td").text(first), cell(pair.first()), cell(pair.second()));
  }

  private static Html cell(ThresholdEvidence.Shown row) {
    return Html.tag("td")
        .add(
            Html.tag("div", "note").text(row.id()),
            Html.tag("div").set("dir", "auto").text(row.text()));
  }

  private static Optional<Html> groups(SortedMap<Long, Long> sizes) {
    String title = "Sizes of the groups";
    String caption =
        "Rows without a duplicate are left out. A very large group may be a chain, which a smaller distance would break.";
    if (!sizes.isEmpty() && sizes.size() < MIN_SIZES_PLOTTED) {
      Html table = Html.tag("table");
      sizes.forEach(
          (rows, groups) ->
              table.add(
                  SearchReport.line(
                      "groups of " + Numbers.count((double) rows) + " rows",
                      Numbers.count((double) groups))));
      return Optional.of(Page.figure(title, caption, table));
    }
    return new Plot(new Axis("rows in a group", Axis.Kind.WIDE), new Axis("groups", Axis.Kind.WIDE))
        .dots(
            sizes.keySet().stream().mapToDouble(Long::doubleValue).toArray(),
            sizes.values().stream().mapToDouble(Long::doubleValue).toArray())
        .figure(title, caption);
  }
}
