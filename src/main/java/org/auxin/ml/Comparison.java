package org.auxin.ml;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.job.compare.ComparisonTable;
import org.auxin.report.TextTable;
import org.auxin.report.TrainingReport;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;

/**
 * The quality, time and bytes of several methods, as {@code auxin compare} gives them. Its text is
 * that command's table.
 */
public final class Comparison {
  private final SparkSession spark;
  private final ComparisonTable table;

  Comparison(SparkSession spark, ComparisonTable table) {
    this.spark = spark;
    this.table = table;
  }

  /** One row for each method, with the columns of {@code comparison.csv}. */
  public Dataset<Row> rows() {
    return table.rows(spark);
  }

  /** A web page of the methods' curves that needs no other file. */
  public String reportHtml() {
    return new String(
        Objects.requireNonNull(table.files("").get(TrainingReport.FILE)), StandardCharsets.UTF_8);
  }

  /**
   * Writes the command's folder on any Hadoop path, and with {@code overwrite} in place of an
   * earlier one.
   */
  public void save(String path, boolean overwrite) throws IOException {
    try {
      Output.folder(new Storage(spark), path, overwrite).writeFiles(table.files(""));
    } catch (UserException mistake) {
      throw new CallerMessages(List.of()).naming("--overwrite", "overwrite").reworded(mistake);
    }
  }

  @Override
  public String toString() {
    return TextTable.printed(table::print);
  }
}
