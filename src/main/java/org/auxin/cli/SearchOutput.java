package org.auxin.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.ml.SearchResult;
import org.auxin.report.TrainingReport;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;

/**
 * The two outputs of {@code knn}, {@code dedup} and {@code cluster}: the rows and, beside them, the
 * report.
 */
final class SearchOutput {
  private final Storage storage;
  private final String path;
  private final String reportPath;
  private final TableOutput table;
  private final Output report;

  /** Checks both places. */
  SearchOutput(Storage storage, String path, boolean overwrite) {
    this.storage = storage;
    this.path = path;
    reportPath = path.replaceFirst("(?i)(\\.csv|\\.parquet)?/*$", "") + "." + TrainingReport.FILE;
    table = new TableOutput(storage, path, overwrite);
    report = Output.file(storage, reportPath, overwrite);
  }

  /** Writes both and tells the user; a CSV file is sorted by the named columns. */
  void write(SearchResult result, PrintWriter out, String... order) throws IOException {
    write(
        result.rows(),
        result.reportHtml().getBytes(StandardCharsets.UTF_8),
        result.summary(),
        out,
        order);
  }

  void write(Dataset<Row> rows, byte[] page, String summary, PrintWriter out, String... order)
      throws IOException {
    table.write(rows, order);
    report.write(file -> storage.write(file, page));
    out.println(summary);
    out.println("Wrote " + path + ". Report: " + reportPath);
  }
}
