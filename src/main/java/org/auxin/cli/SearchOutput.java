package org.auxin.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import org.auxin.ml.SearchResult;
import org.auxin.report.TrainingReport;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;

/** The two outputs of {@code knn} and {@code dedup}: the rows and, beside them, the report. */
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
    table.write(result.rows(), order);
    report.write(file -> storage.write(file, result.reportHtml().getBytes(StandardCharsets.UTF_8)));
    out.println(result.summary());
    out.println("Wrote " + path + ". Report: " + reportPath);
  }
}
