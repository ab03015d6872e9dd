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
import org.apache.spark.storage.StorageLevel;
import org.auxin.report.Csv;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.FolderManifest;
import org.auxin.spark.Output;
import org.auxin.spark.Storage;

/**
 * The {@code --output} of a command: one CSV file if its name ends in .csv, else a Parquet folder.
 */
final class TableOutput {
  private final Storage storage;
  private final Output output;
  private final boolean isCsv;

  /** Checks the place. */
  TableOutput(Storage storage, String path, boolean overwrite) {
    this.storage = storage;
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
    } else {
      output.write(
          folder -> {
            table.write().parquet(folder.toString());
            FolderManifest.write(storage, folder);
          });
    }
  }

  /** Streams through the driver, which holds one partition at a time. */
  private void writeCsv(Dataset<Row> table, String[] order, Path file) throws IOException {
    // Sorting samples its input first; without the cache all the work would be done twice.
    table.persist(StorageLevel.MEMORY_AND_DISK());
    try (Writer out =
        new BufferedWriter(
            new OutputStreamWriter(storage.of(file).create(file), StandardCharsets.UTF_8))) {
      String[] names = table.columns();
      writeLine(out, names.length, i -> Csv.cell(names[i]));
      Column[] keys = Arrays.stream(order).map(FeatureColumn::named).toArray(Column[]::new);
      for (Iterator<Row> rows = table.sort(keys).toLocalIterator(); rows.hasNext(); ) {
        Row row = rows.next();
        writeLine(out, names.length, i -> Csv.cell(row.get(i)));
      }
    } finally {
      table.unpersist();
    }
  }

  private static void writeLine(Writer out, int cells, IntFunction<String> cell)
      throws IOException {
    for (int i = 0; i < cells; i++) {
      out.write(cell.apply(i));
      out.write(i + 1 < cells ? ',' : '\n');
    }
  }
}
