package org.auxin.job.compare;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.model.format.Json;
import org.auxin.report.ComparisonReport;
import org.auxin.report.ComparisonResult;
import org.auxin.report.Csv;
import org.auxin.report.DataSummary;
import org.auxin.report.Measure;
import org.auxin.report.Numbers;
import org.auxin.report.RunMetrics;
import org.auxin.report.TextTable;
import org.auxin.report.TrainingReport;
import org.auxin.spark.storage.Output;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/**
 * The table of {@code auxin compare}, in each of its forms. At least one method has a model.
 *
 * @param shared the flags that all methods have in common, for the report
 */
public record ComparisonTable(
    List<ComparisonResult> methods,
    boolean selectsByLoss,
    InputSpec spec,
    List<String> labels,
    String shared) {
  private static final Set<String> TEXTS = Set.of("method", "status", "flags", "reason");

  public void print(PrintWriter out) {
    Measure measure = measure();
    TextTable table =
        new TextTable()
            .row("method", measure.title(), "seconds", "rounds", "sent", "loss", "AUC", "");
    for (ComparisonResult method : methods) {
      RunMetrics run = method.run();
      String remark =
          method.reason().isEmpty() ? "" : method.status().word() + ": " + method.reason();
      if (method.hasModel()) {
        table.row(
            method.name(),
            TextTable.number(run.kept(measure)),
            String.format(Locale.ROOT, "%.1f", method.seconds()),
            String.valueOf(run.rounds()),
            Numbers.bytes(run.number("bytesSent")),
            shown(method.loss()),
            shown(method.auc()),
            remark);
      } else {
        table.row(method.name(), "-", "-", "-", "-", "-", "-", remark);
      }
    }
    table.print(out);
  }

  /** The table of the CSV file. */
  public Dataset<Row> rows(SparkSession spark) {
    StructType schema = new StructType();
    for (String column : row(methods.get(0)).keySet()) {
      schema =
          schema.add(column, TEXTS.contains(column) ? DataTypes.StringType : DataTypes.DoubleType);
    }
    return spark.createDataFrame(
        methods.stream()
            .map(
                method ->
                    RowFactory.create(
                        row(method).asMap().values().stream()
                            .map(ComparisonTable::value)
                            .toArray()))
            .toList(),
        schema);
  }

  /**
   * The output folder's files by name; {@code input} names the data in them, unless it is empty.
   */
  public Map<String, byte[]> files(String input) {
    StringBuilder csv = new StringBuilder(String.join(",", row(methods.get(0)).keySet()) + "\n");
    JsonArray rows = new JsonArray();
    for (ComparisonResult method : methods) {
      JsonObject row = row(method);
      csv.append(
              row.asMap().values().stream()
                  .map(ComparisonTable::cell)
                  .collect(Collectors.joining(",")))
          .append('\n');
      row.add("metrics", Json.object(method.metrics()));
      rows.add(row);
    }
    JsonObject json = new JsonObject();
    json.addProperty("input", input);
    json.add("labels", Json.GSON.toJsonTree(labels));
    json.add("methods", rows);
    return Map.of(
        Output.MARKER,
        bytes("comparison\n"),
        "comparison.csv",
        bytes(csv.toString()),
        "comparison.json",
        bytes(Json.text(json)),
        TrainingReport.FILE,
        new ComparisonReport(
                new DataSummary(input, spec, labels), shared, measure(), selectsByLoss, methods)
            .page());
  }

  private Measure measure() {
    return methods.stream()
        .flatMap(method -> method.run().quality().stream())
        .findFirst()
        .orElseThrow();
  }

  private JsonObject row(ComparisonResult method) {
    RunMetrics run = method.run();
    Measure measure = measure();
    JsonObject row = new JsonObject();
    row.addProperty("method", method.name());
    row.addProperty("status", method.status().word());
    row.add(measure.key(), Json.number(run.kept(measure)));
    row.add("trainSeconds", Json.number(method.seconds()));
    row.add("rounds", Json.number(method.hasModel() ? run.rounds() : Double.NaN));
    row.add("bytesSent", Json.number(run.number("bytesSent")));
    row.addProperty("flags", method.flags());
    row.addProperty("reason", method.reason());
    row.add("validationLoss", Json.number(method.loss()));
    row.add("auc", Json.number(method.auc()));
    return row;
  }

  private static String shown(double value) {
    return Double.isNaN(value) ? "-" : TextTable.number(value);
  }

  private static @Nullable Object value(JsonElement value) {
    if (value.isJsonNull()) {
      return null;
    }
    return value.getAsJsonPrimitive().isNumber()
        ? Double.valueOf(value.getAsDouble())
        : value.getAsString();
  }

  private static String cell(JsonElement value) {
    return Csv.cell(value.isJsonNull() ? null : value.getAsString());
  }

  private static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
