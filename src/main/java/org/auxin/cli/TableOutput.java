package org.auxin.cli;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Locale;
import java.util.function.IntFunction;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.execution.adaptive.AdaptiveSparkPlanExec;
import org.apache.spark.storage.StorageLevel;
import org.auxin.input.files.Notes;
import org.auxin.report.Csv;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.ParquetFolder;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;

/**
 * The {@code --output} of a command: one CSV file if its name ends in .csv, else a Parquet folder.
 */
final class TableOutput {
  /** The driver holds one sorted partition at a time, of about so many values. */
  private static final long VALUES_PER_PARTITION = 2_000_000;

  private final Storage storage;
  private final Output output;
  private final boolean isCsv;
  private final String path;
  private long altered;
  private String firstAltered = "";

  /** Checks the place. */
  TableOutput(Storage storage, String path, boolean overwrite) {
    this.storage = storage;
    this.path = path;
    isCsv = path.toLowerCase(Locale.ROOT).endsWith(".csv");
    output =
        isCsv ? Output.file(storage, path, overwrite) : Output.folder(storage, path, overwrite);
  }

  boolean isCsv() {
    return isCsv;
  }

  /** Writes the table; a CSV file is sorted by the named columns. */
  void write(Dataset<Row> table, String... order) throws IOException {
    if (isCsv) {
      output.write(file -> writeCsv(table, order, file));
      if (altered > 0) {
        Notes.say(
            Csv.warning(
                altered,
                firstAltered,
                path,
                "For cells as they were, give an --output that does not end in .csv, and get Parquet."));
      }
    } else {
      new ParquetFolder(storage, table).writeTo(output);
    }
  }

  /** Streams through the driver, which holds one partition at a time. */
  private void writeCsv(Dataset<Row> given, String[] order, Path file) throws IOException {
    Column[] keys = Arrays.stream(order).map(FeatureColumn::named).toArray(Column[]::new);
    // Spark merges the small partitions of every shuffle of a cached plan but the last. So a plan
    // with shuffles gets one more, whose size does not come from spark.sql.shuffle.partitions.
    Dataset<Row> table =
        given.queryExecution().executedPlan() instanceof AdaptiveSparkPlanExec
            ? given.repartition(given.sparkSession().sparkContext().defaultParallelism(), keys)
            : given;
    // Counting and sorting each read the table; without the cache all its work would be repeated.
    table.persist(StorageLevel.MEMORY_AND_DISK());

    try (Writer out =
        new BufferedWriter(
            new OutputStreamWriter(storage.of(file).create(file), StandardCharsets.UTF_8))) {
      String[] names = table.columns();
      writeLine(out, names.length, i -> names[i]);
      for (Iterator<Row> rows = sorted(table, keys).toLocalIterator(); rows.hasNext(); ) {
        Row row = rows.next();
        writeLine(out, names.length, row::get);
      }
    } finally {
      table.unpersist();
    }
  }

  /** Sorts in as many partitions as the table's size asks for. */
  private static Dataset<Row> sorted(Dataset<Row> table, Column[] keys) {
    int partitions = (int) (table.count() * table.columns().length / VALUES_PER_PARTITION + 1);
    return (partitions == 1 ? table.coalesce(1) : table.repartitionByRange(partitions, keys))
        .sortWithinPartitions(keys);
  }

  private void writeLine(Writer out, int cells, IntFunction<@Nullable Object> cell)
      throws IOException {
    for (int i = 0; i < cells; i++) {
      Object value = cell.apply(i);
      if (Csv.alters(value) && altered++ == 0) {
        firstAltered = String.valueOf(value);
      }
      out.write(Csv.cell(value));
      out.write(i + 1 < cells ? ',' : '\n');
    }
  }
}
