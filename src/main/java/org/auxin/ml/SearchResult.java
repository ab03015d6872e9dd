package org.auxin.ml;

import java.nio.charset.StandardCharsets;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.error.UserException;
import org.auxin.job.search.SearchOutcome;
import org.auxin.rounds.Progress;
import org.auxin.search.join.SearchMetrics;

/**
 * A finished search. Its rows are computed and held by the executors until it is closed, or until
 * neither it nor its DataFrame is in use.
 */
public final class SearchResult implements AutoCloseable {
  private final SearchOutcome outcome;
  private final CallerMessages messages;

  SearchResult(SearchOutcome outcome, CallerMessages messages) {
    this.messages = messages;
    this.outcome = outcome;
  }

  /** The neighbours or the groups, in no particular order. */
  public Dataset<Row> rows() {
    return outcome.rows();
  }

  /**
   * For each row that a {@link Deduplicator} dropped, the row that it was linked by: {@code id,
   * match, distance}. Following the matches leads to the kept row. The first call works them out,
   * and must come before {@link #close}.
   */
  public Dataset<Row> matches() {
    return messages.call(
        () ->
            outcome
                .matches()
                .orElseThrow(
                    () ->
                        new UserException(
                            "Only a search for duplicates has matches. The neighbours are in rows()."))
                .get());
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
   * A web page that needs no other file: recall against time, or for duplicates what was dropped
   * and how the threshold compares with others. The first call searches a sample for that, unless
   * the result is closed.
   */
  public String reportHtml() {
    return new String(messages.call(outcome.report()), StandardCharsets.UTF_8);
  }

  /** Frees the executors' memory and disks. The rows cannot be read afterwards. */
  @Override
  public void close() {
    outcome.context().close();
  }
}
