package org.auxin.cli;

import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.input.source.Columns;
import org.auxin.report.TextTable;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.InputSpec;

/** Shows on the terminal what was understood of the data. */
final class DescriptionTable {
  /** Of a wider table, the columns of each kind beyond the first few are only counted. */
  private static final int MAX_COLUMNS = 60;

  private static final int SHOWN_OF_A_KIND = 12;

  private DescriptionTable() {}

  /** Says what training is about to learn from, where its progress will follow. */
  static void beforeTraining(String input, Dataset<Row> rows) {
    print(input, rows, false, new PrintWriter(System.err, true, StandardCharsets.UTF_8));
  }

  /** Prints the description that a reader gave these rows; {@code whole} leaves no column out. */
  static void print(String input, Dataset<Row> rows, boolean whole, PrintWriter out) {
    InputSpec spec = FeatureColumn.specOf(rows.schema().apply(Columns.FEATURES));
    DataDescription description = spec.description().orElse(null);
    if (description == null) {
      return;
    }
    TextTable facts = new TextTable().row(input);
    description.facts().forEach((name, value) -> facts.row("  " + name, value));
    facts
        .row(
            "  features",
            String.format(Locale.ROOT, "%,d", spec.width())
                + (spec.hasHashedColumns() ? ", most of them unused slots for hashes" : ""))
        .row("")
        .print(out);
    List<DataDescription.Column> columns = description.columns();
    TextTable table = new TextTable();
    Map<String, Integer> counts = new LinkedHashMap<>();
    int limit = whole || columns.size() <= MAX_COLUMNS ? Integer.MAX_VALUE : SHOWN_OF_A_KIND;
    for (DataDescription.Column column : columns) {
      if (counts.merge(column.kind, 1, Integer::sum) <= limit) {
        table.row("  " + column.name, column.kind, column.detail);
      }
    }
    counts.forEach(
        (kind, count) -> {
          if (count > limit) {
            table.row("  " + (count - limit) + " more", kind, "'auxin inspect --input' lists them");
          }
        });
    if (columns.stream().anyMatch(DataDescription.Column::isLeftOutUnasked)) {
      table.row("").row("  To use a column that is left out, add --set input.keep=NAME.");
    }
    table.row("");
    description.warnings().forEach(warning -> table.row("Warning: " + warning));
    table.print(out);
    out.flush();
  }
}
