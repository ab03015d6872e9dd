package org.auxin.cli;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.auxin.model.format.Json;
import org.auxin.report.ComparisonReport;
import org.auxin.report.ComparisonResult;
import org.auxin.report.Csv;
import org.auxin.report.DataSummary;
import org.auxin.report.Measure;
import org.auxin.report.Numbers;
import org.auxin.report.RunMetrics;
import org.auxin.report.TrainingReport;
import org.auxin.spark.storage.Output;

/** The table of {@code auxin compare}, in each of its forms. At least one method has a model. */
record ComparisonTable(List<ComparisonResult> methods, boolean selectsByLoss) {
  void print(PrintWriter out) {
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

  /** The output folder's files by name. */
  Map<String, byte[]> files(DataSummary subject, String sharedFlags) {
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
    json.addProperty("input", subject.input());
    json.add("labels", Json.GSON.toJsonTree(subject.labels()));
    json.add("methods", rows);
    return Map.of(
        Output.MARKER,
        bytes("comparison\n"),
        "comparison.csv",
        bytes(csv.toString()),
        "comparison.json",
        bytes(Json.text(json)),
        TrainingReport.FILE,
        new ComparisonReport(subject, sharedFlags, measure(), selectsByLoss, methods).page());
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

  private static String cell(JsonElement value) {
    return Csv.cell(value.isJsonNull() ? null : value.getAsString());
  }

  private static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
