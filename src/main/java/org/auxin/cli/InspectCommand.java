package org.auxin.cli;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.model.format.Json;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.report.TextTable;
import org.auxin.rounds.Tensor;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.storage.Storage;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code auxin inspect}: says what is in a model folder of any kind, or in a data file. */
@Command(
    name = "inspect",
    description = "Show how a data file is understood, or verify a model and show what is in it.",
    footer = "%nExample: auxin inspect --input table.csv --label churn")
final class InspectCommand extends SparkCommand {
  private static final int LONGEST_VALUE = 100;
  private static final int MAX_FAULTS = 1000;

  @Option(names = "--model", paramLabel = "DIR", description = "The model's folder.")
  @Nullable String model;

  @Option(names = "--input", paramLabel = "PATH", description = "A data file, folder or glob.")
  @Nullable String input;

  @Parameters(
      arity = "0..1",
      paramLabel = "PATH",
      description = "A model or data, whichever it is.")
  @Nullable String path;

  @Option(
      names = "--label",
      paramLabel = "COL",
      description = "A table's label column. Default: the one named label, if any.")
  @Nullable String label;

  @Mixin TaskOption task;
  @Mixin ColumnKindOptions kinds;

  @Mixin DataOptions data;

  @Override
  void check() {
    data.checkReadingOnly();
    task.regresses();
    if (Stream.of(model, input, path).filter(Objects::nonNull).count() != 1) {
      throw new UserException("Name one thing to inspect, with --model DIR or --input PATH.");
    }
  }

  @Override
  void run(SparkSession spark) throws IOException {
    if (model != null) {
      showModel(spark, model);
    } else if (path != null && isModel(new Storage(spark), path)) {
      showModel(spark, path);
    } else {
      showData(spark, Objects.requireNonNull(path == null ? input : path));
    }
  }

  private static boolean isModel(Storage storage, String path) throws IOException {
    Path folder = storage.resolve(path);
    return storage.exists(folder)
        && storage.of(folder).getFileStatus(folder).isDirectory()
        && storage.exists(new Path(folder, ModelFolder.MODEL));
  }

  private void showData(SparkSession spark, String file) {
    ReadOptions reading =
        kinds
            .applied(data.reading())
            .labels(ReadOptions.LabelUse.OPTIONAL)
            .label(label)
            .numericLabel(task.regresses());
    Dataset<Row> rows = Inputs.read(spark, file, reading);
    DescriptionTable.print(file, rows, true, out());
    boolean images =
        FeatureColumn.specOf(rows.schema().apply(Columns.FEATURES)).image().isPresent();
    List<String> faults = images ? Inputs.faults(spark, file, reading, MAX_FAULTS) : List.of();
    faults.forEach(fault -> out().println(fault.replaceAll("\\p{Cntrl}", "?")));
    if (!faults.isEmpty()) {
      throw UserException.of(
          "%s%s cannot be read. Mend or remove what is listed above.",
          faults.size() == MAX_FAULTS ? "At least " : "", Wording.count(faults.size(), "image"));
    }
  }

  private void showModel(SparkSession spark, String model) throws IOException {
    StoredModel stored = new Storage(spark).readModel(model);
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
    metrics.remove("effects");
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
