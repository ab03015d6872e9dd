package org.auxin.job.search;

import org.auxin.config.Arguments;
import org.auxin.error.UserException;
import org.auxin.job.ColumnName;
import org.auxin.rounds.Progress;
import org.auxin.search.Metric;
import org.auxin.search.SearchFlags;
import org.auxin.spark.search.SearchSizes;

/**
 * A caller's request for a join, an index or a search for duplicates.
 *
 * @param queryIds the column that names the queries; if empty, that of the base
 */
public record SearchRequest(
    Arguments arguments,
    ColumnName vectors,
    ColumnName ids,
    String queryIds,
    SearchSizes sizes,
    Progress progress) {
  public SearchRequest silent() {
    return new SearchRequest(arguments, vectors, ids, queryIds, sizes, Progress.SILENT);
  }

  Metric chosenMetric() {
    return Metric.of(arguments.get(SearchFlags.METRIC));
  }

  /** An index was built for one metric, which is the default and the only choice. */
  Metric metricOf(OpenIndex index) {
    Metric own = index.manifest().metric();
    if (arguments.has(SearchFlags.METRIC) && chosenMetric() != own) {
      throw UserException.of(
          "The index was built for --metric %s, and cannot serve --metric %s. Leave the metric out, or build another index.",
          own, chosenMetric());
    }
    return own;
  }
}
