package org.auxin.ml;

import java.nio.charset.StandardCharsets;
import java.util.Locale;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.report.SearchReport;
import org.auxin.rounds.Progress;
import org.auxin.search.join.SearchMetrics;
import org.auxin.spark.search.SearchJob;

/**
 * A finished search. Its rows are computed and held by the executors until it is closed, or until
 * neither it nor its DataFrame is in use.
 */
public final class SearchResult implements AutoCloseable {
  private final String title;
  private final String found;
  private final Dataset<Row> rows;
  private final SearchJob job;

  private SearchResult(String title, String found, Dataset<Row> rows, SearchJob job) {
    this.title = title;
    this.found = found;
    this.rows = rows;
    this.job = job;
  }

  static SearchResult ofNeighbours(Dataset<Row> rows, SearchJob job) {
    return new SearchResult(
        "Nearest neighbours",
        "Found the neighbours of " + counted(job.metrics().queries, "row"),
        rows,
        job);
  }

  static SearchResult ofGroups(Dataset<Row> rows, SearchJob job) {
    SearchMetrics metrics = job.metrics();
    String found =
        String.format(
            Locale.ROOT,
            "Found %s in %s among %s",
            counted(metrics.duplicates(), "duplicate"),
            counted(metrics.groups(), "group"),
            counted(metrics.queries, "row"));
    return new SearchResult("Duplicates", found, rows, job);
  }

  /** The neighbours or the groups, in no particular order. */
  public Dataset<Row> rows() {
    return rows;
  }

  /** The share of the true neighbours that was found for sample queries; 1 for an exact search. */
  public double recall() {
    return job.metrics().recall();
  }

  /** What was found, the recall and how it is known, in a few sentences. */
  public String summary() {
    SearchMetrics metrics = job.metrics();
    return found
        + " in "
        + Progress.duration(metrics.totalSeconds())
        + ". "
        + metrics.recallSentence();
  }

  /**
   * A web page that needs no other file: recall against time, and the sizes of cells and groups.
   */
  public String reportHtml() {
    return new String(SearchReport.of(title, job.metrics()), StandardCharsets.UTF_8);
  }

  /** Frees the executors' memory and disks. The rows cannot be read afterwards. */
  @Override
  public void close() {
    job.close();
  }

  private static String counted(long count, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }
}
