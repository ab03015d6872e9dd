package org.auxin.report;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.auxin.model.format.StoredClusters;
import org.auxin.model.format.StoredModel;
import org.auxin.search.ivf.Clusters;

/** The report of a k-means. */
final class ClusterReport {
  private ClusterReport() {}

  static byte[] page(StoredModel stored, String input) {
    Clusters clusters = StoredClusters.open(stored);
    RunMetrics run = RunMetrics.of(stored.metrics());
    Html tiles =
        Html.tag("div", "tiles")
            .add(
                Page.tile(
                    Numbers.count(clusters.count()),
                    "clusters of "
                        + Numbers.count((double) Arrays.stream(clusters.sizes()).sum())
                        + " rows"),
                Page.tile(
                    Numbers.significant(StoredClusters.error(stored), 4),
                    "mean distance from a centre"),
                Page.tile(Numbers.seconds(run.number("trainSeconds")), "training time"));
    Optional<Html> steps =
        new Plot(Axis.ROUND, new Axis("mean distance", Axis.Kind.LINEAR))
            .line("", 0, run.curve("round"), run.curve("objective"))
            .figure(
                "Distance against steps",
                "Each is measured on the steps' sample, before that step.");
    DataSummary subject = new DataSummary(input, stored.spec(), List.of());
    return Page.of(
        "k-means",
        subject.subtitle("metric " + clusters.metric()),
        List.of(
            tiles,
            Page.figures(
                List.of(
                    SearchReport.sizes(
                        clusters.sizes(), "clusters", "The rows that are nearest to each centre."),
                    steps)),
            Page.details("Settings", stored.settings().asMap())));
  }
}
