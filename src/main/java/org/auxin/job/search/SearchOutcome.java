package org.auxin.job.search;

import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.report.DuplicatesReport;
import org.auxin.report.SearchReport;
import org.auxin.search.join.SearchMetrics;
import org.auxin.search.join.ThresholdEvidence;
import org.auxin.spark.Failures;
import org.auxin.spark.search.SearchContext;
import org.auxin.table.parse.Wording;

/**
 * A finished search, whose rows the executors hold until its context is closed.
 *
 * @param found what was found, as the start of a sentence
 * @param matches for a search for duplicates, gives {@code id, match, distance}
 */
public record SearchOutcome(
    String found,
    Dataset<Row> rows,
    Supplier<byte[]> report,
    Optional<Supplier<Dataset<Row>>> matches,
    SearchContext context) {
  static SearchOutcome ofNeighbours(Dataset<Row> rows, SearchContext context) {
    return new SearchOutcome(
        "Found the neighbours of " + Wording.count(context.metrics().queries, "row"),
        rows,
        () -> SearchReport.of("Nearest neighbours", context.metrics()),
        Optional.empty(),
        context);
  }

  /** The matches and the evidence are worked out when they are first asked for. */
  static SearchOutcome ofGroups(
      Dataset<Row> rows,
      Supplier<Dataset<Row>> matches,
      Supplier<Optional<ThresholdEvidence>> evidence,
      SearchContext context) {
    SearchMetrics metrics = context.metrics();
    Supplier<Optional<ThresholdEvidence>> once =
        Lazy.of(() -> metrics.closed ? Optional.empty() : Failures.unwrapped(evidence));
    return new SearchOutcome(
        String.format(
            "Found %s in %s among %s",
            Wording.count(metrics.duplicates(), "duplicate"),
            Wording.count(metrics.groups(), "group"),
            Wording.count(metrics.queries, "row")),
        rows,
        () -> DuplicatesReport.of(metrics, once.get()),
        Optional.of(Lazy.of(matches)),
        context);
  }
}
