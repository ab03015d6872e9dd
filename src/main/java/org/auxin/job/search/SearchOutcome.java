package org.auxin.job.search;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.search.join.SearchMetrics;
import org.auxin.spark.search.SearchContext;
import org.auxin.table.parse.Wording;

/**
 * A finished search, whose rows the executors hold until its context is closed.
 *
 * @param found what was found, as the start of a sentence
 */
public record SearchOutcome(String title, String found, Dataset<Row> rows, SearchContext context) {
  static SearchOutcome ofNeighbours(Dataset<Row> rows, SearchContext context) {
    return new SearchOutcome(
        "Nearest neighbours",
        "Found the neighbours of " + Wording.count(context.metrics().queries, "row"),
        rows,
        context);
  }

  static SearchOutcome ofGroups(Dataset<Row> rows, SearchContext context) {
    SearchMetrics metrics = context.metrics();
    return new SearchOutcome(
        "Duplicates",
        String.format(
            "Found %s in %s among %s",
            Wording.count(metrics.duplicates(), "duplicate"),
            Wording.count(metrics.groups(), "group"),
            Wording.count(metrics.queries, "row")),
        rows,
        context);
  }
}
