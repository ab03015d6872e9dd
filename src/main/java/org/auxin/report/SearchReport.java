package org.auxin.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.auxin.search.join.RecallTuner;
import org.auxin.search.join.SearchMetrics;

/** The report of a neighbour search or of an index. */
public final class SearchReport {
  private static final int MAX_POINTS = 200;

  private SearchReport() {}

  public static byte[] of(String title, SearchMetrics metrics) {
    boolean searched = metrics.seconds.containsKey(SearchMetrics.SEARCH);
    List<Html> parts = new ArrayList<>(warnings(metrics));
    parts.add(tiles(metrics, searched));
    parts.add(
        Page.figures(
            List.of(
                recall(metrics),
                sizes(
                    metrics.cellSizes,
                    "cells",
                    "Copies of one vector count as rows here, but are compared only once."),
                Optional.of(phases(metrics)))));
    parts.add(Page.details("Settings", metrics.facts));
    return Page.of(
        title,
        searched ? metrics.recallSentence() : "Cells of vectors that lie near each other.",
        parts);
  }

  static List<Html> warnings(SearchMetrics metrics) {
    return metrics.warnings.stream().map(warning -> Html.tag("p", "alert").text(warning)).toList();
  }

  private static Html tiles(SearchMetrics metrics, boolean searched) {
    Html tiles = Html.tag("div", "tiles");
    if (searched) {
      tiles.add(
          Page.tile(Numbers.significant(metrics.recall(), 3), "recall"),
          Page.tile(Numbers.count((double) metrics.queries), "rows searched for"));
    }
    if (searched && !Double.isNaN(metrics.chosen.share())) {
      tiles.add(
          Page.tile(Numbers.percent(metrics.chosen.share()), "of the base compared with each"));
    }
    if (metrics.cellSizes.length > 0) {
      tiles.add(
          Page.tile(
              Numbers.count((double) Arrays.stream(metrics.cellSizes).sum()),
              "rows in " + Numbers.count(metrics.cellSizes.length) + " cells"));
    }

    return tiles.add(Page.tile(Numbers.seconds(metrics.totalSeconds()), "in all"));
  }

  static Optional<Html> recall(SearchMetrics metrics) {
    List<RecallTuner.Point> curve = metrics.curve.get();
    if (curve.isEmpty()) {
      return Optional.empty();
    }
    double search = metrics.seconds.getOrDefault(SearchMetrics.SEARCH, 0.0);
    // Routing a query costs as much as comparing it with about ten vectors for each group of cells.
    double routing =
        Math.min(metrics.cellSizes.length, 10 * Math.sqrt(metrics.cellSizes.length))
            / (double) Arrays.stream(metrics.cellSizes).sum();
    ToDoubleFunction<RecallTuner.Point> seconds =
        point ->
            metrics.totalSeconds()
                + search * ((point.share() + routing) / (metrics.chosen.share() + routing) - 1);
    return new Plot(new Axis("seconds", Axis.Kind.FROM_ZERO), new Axis("recall", Axis.Kind.PERCENT))
        .line(
            "other recalls, estimated time",
            0,
            curve.stream().mapToDouble(seconds).toArray(),
            curve.stream().mapToDouble(point -> point.recall() * metrics.codeRecall).toArray())
        .line("this run", 1, new double[] {metrics.totalSeconds()}, new double[] {metrics.recall()})
        .figure(
            "Recall against time",
            "Each recall is measured on the sample. Its time is this run's, with the search scaled by the vectors compared.");
  }

  /** The rows of some cells or clusters, from the largest to the smallest. */
  static Optional<Html> sizes(long[] sizes, String things, String caption) {
    long[] sorted = Arrays.stream(sizes).sorted().toArray();
    int points = Math.min(MAX_POINTS, sorted.length);
    int[] ranks =
        IntStream.range(0, points)
            .map(i -> (int) ((long) i * (sorted.length - 1) / Math.max(1, points - 1)))
            .toArray();
    return new Plot(
            new Axis(things + ", largest first", Axis.Kind.WHOLE),
            new Axis("rows", Axis.Kind.FROM_ZERO))
        .line(
            "",
            2,
            Arrays.stream(ranks).mapToDouble(rank -> rank + 1).toArray(),
            Arrays.stream(ranks)
                .mapToDouble(rank -> (double) sorted[sorted.length - 1 - rank])
                .toArray())
        .figure("Sizes of the " + things, caption);
  }

  static Html line(String name, String number) {
    return Html.tag("tr").add(Html.tag("td").text(name), Html.tag("td", "number").text(number));
  }

  static Html phases(SearchMetrics metrics) {
    Html table = Html.tag("table");
    metrics.seconds.forEach((phase, seconds) -> table.add(line(phase, Numbers.seconds(seconds))));
    return Page.figure(
        "Where the time went", "Starting Spark and writing the result are not counted.", table);
  }
}
