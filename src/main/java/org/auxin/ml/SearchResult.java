package org.auxin.ml;

import java.nio.charset.StandardCharsets;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.job.search.SearchOutcome;
import org.auxin.report.SearchReport;
import org.auxin.rounds.Progress;
import org.auxin.search.join.SearchMetrics;

/**
 * A finished search. Its rows are computed and held by the executors until it is closed, or until
 * neither it nor its DataFrame is in use.
 */
public final class SearchResult implements AutoCloseable {
  private final SearchOutcome outcome;

  SearchResult(SearchOutcome outcome) {
    this.outcome = outcome;
  }

  /** The neighbours or the groups, in no particular order. */
  public Dataset<Row> rows() {
    return outcome.rows();
  }

  /** The share of the true neighbours that was found for sample queries; 1 for an exact search. */
  public double recall() {
    return outcome.context().metrics().recall();
  }

  /** The findings, the recall and how it is known, in a few sentences. */
  public String summary() {
    SearchMetrics metrics = outcome.context().metrics();
    return outcome.found()
        + " in "
        + Progress.duration(metrics.totalSeconds())
        + ". "
        + metrics.recallSentence();
  }

  /**
   * A web page that needs no other file: recall against time, and the sizes of cells and groups.
   */
  public String reportHtml() {
    return new String(
        SearchReport.of(outcome.title(), outcome.context().metrics()), StandardCharsets.UTF_8);
  }

  /** Frees the executors' memory and disks. The rows cannot be read afterwards. */
  @Override
  public void close() {
    outcome.context().close();
  }
}
