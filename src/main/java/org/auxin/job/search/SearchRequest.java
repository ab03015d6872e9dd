package org.auxin.job.search;

import java.util.List;
import java.util.Optional;
import org.auxin.config.Arguments;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.job.ColumnName;
import org.auxin.rounds.Progress;
import org.auxin.search.Metric;
import org.auxin.search.SearchFlags;
import org.auxin.spark.search.SearchSizes;
import org.auxin.table.parse.Wording;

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

  /** The columns that a flag names. */
  List<String> columns(Flag<String> flag) {
    return SearchFlags.names(flag, arguments.get(flag));
  }

  Optional<String> column(Flag<String> flag) {
    return columns(flag).stream().findFirst();
  }

  boolean hasText() {
    return !columns(SearchFlags.TEXT).isEmpty();
  }

  Metric chosenMetric() {
    Metric metric =
        hasText() && !arguments.has(SearchFlags.METRIC)
            ? Metric.COSINE
            : Metric.of(arguments.get(SearchFlags.KNN_METRIC));
    if (hasText() && metric != Metric.COSINE && metric != Metric.JACCARD) {
      throw UserException.of(
          "Texts cannot be compared by --metric %s. Leave it out for the cosine, or choose jaccard for long documents.",
          metric);
    }
    return metric;
  }

  /** Refuses a radius that takes every pair, as when a percentage was meant. */
  void checkRadius(double radius) {
    if (radius < Double.MAX_VALUE
        && radius >= 1
        && (hasText() || chosenMetric() == Metric.JACCARD)) {
      throw UserException.of(
          "--within is %s, but these distances lie between 0 and 1, so it would take every pair. Give one below 1, such as 0.2 for a similarity of 80%%.",
          Wording.number(radius));
    }
  }

  /** An index was built for one metric, which is the default and the only choice. */
  Metric metricOf(OpenIndex index) {
    for (Flag<String> flag :
        List.of(
            SearchFlags.TEXT, SearchFlags.QUERY_TEXT, SearchFlags.SAME, SearchFlags.DIFFERENT)) {
      if (!columns(flag).isEmpty()) {
        throw UserException.of(
            "%s needs the rows' columns, and an index holds only vectors and ids. Give the rows in place of the index.",
            flag.name());
      }
    }
    Metric own = index.manifest().metric();
    if (arguments.has(SearchFlags.METRIC) && chosenMetric() != own) {
      throw UserException.of(
          "The index was built for --metric %s, and cannot serve --metric %s. Leave the metric out, or build another index.",
          own, chosenMetric());
    }
    return own;
  }
}
