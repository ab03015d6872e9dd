package org.auxin.cli;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import org.apache.spark.sql.SparkSession;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Tensor;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin inspect}: verifies a model folder of any kind and says what is in it. */
@Command(
    name = "inspect",
    description = "Verify a saved model and show its settings, weights and metrics.")
final class InspectCommand extends SparkCommand {
  private static final int LONGEST_VALUE = 100;

  @Option(
      names = "--model",
      required = true,
      paramLabel = "DIR",
      description = "The model's folder.")
  String model;

  @Override
  void run(SparkSession spark) throws IOException {
    StoredModel stored = storage(spark).readModel(model);
    TextTable table =
        new TextTable().row(model + ": a " + stored.kind() + " model; its checksums match");
    addAll(table, stored.detailsObject());
    table.row("").row("settings");
    stored.settings().asMap().forEach((key, value) -> table.row("  " + key, value));
    table.row("").row("weights");
    stored.weights().tensors().forEach((name, tensor) -> table.row("  " + name, shape(tensor)));
    table.row("").row("training");
    JsonObject metrics = Json.object(stored.metrics());
    if (metrics.has("rounds")) {
      metrics.addProperty("rounds", metrics.getAsJsonArray("rounds").size());
    }
    metrics.remove("assessment");
    addAll(table, metrics);
    table.print(out());
  }

  private static void addAll(TextTable table, JsonObject entries) {
    entries.asMap().forEach((name, value) -> table.row("  " + name, shortened(value)));
  }

  private static String shortened(JsonElement value) {
    String text = value.isJsonPrimitive() ? value.getAsString() : value.toString();
    return text.length() > LONGEST_VALUE ? text.substring(0, LONGEST_VALUE) + "..." : text;
  }

  private static String shape(Tensor tensor) {
    return tensor.columns() == 0
        ? String.valueOf(tensor.length())
        : tensor.length() / tensor.columns() + " x " + tensor.columns();
  }
}
