package org.auxin.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.network.MergeJob;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkMerger;
import org.auxin.ml.NetworkModel;
import org.auxin.ml.NetworkRegressionModel;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Task;
import org.auxin.network.merge.MergeMethod;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code auxin merge}. */
@Command(
    name = "merge",
    description = "Combine saved networks of one architecture into one.",
    footer = "%nExample: auxin merge north south --output both")
final class MergeCommand extends SparkCommand {
  private static final Flag<String> MERGE = Flag.of(MergeMethod.OPTION);

  @Parameters(
      paramLabel = "MODEL",
      arity = "1..*",
      description = "The folders of two or more networks.")
  List<String> models = new ArrayList<>();

  @Option(
      names = "--input",
      paramLabel = "PATH",
      description =
          "Sample rows, which need no labels. Give it once, or once for each model. Models trained with --keep-grams need none.")
  List<String> inputs = new ArrayList<>();

  @Option(
      names = "--output",
      required = true,
      paramLabel = "DIR",
      description = "The folder to save the merged model in.")
  String output;

  @Option(names = "--overwrite", description = "Replace an earlier model.")
  boolean overwrite;

  @Mixin DataOptions data;

  @Override
  public List<Flag<?>> flags() {
    return List.of(MERGE);
  }

  @Override
  void check() {
    data.checkReadingOnly();
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Output.folder(new Storage(spark), output, overwrite);
    List<StoredModel> stored = new ArrayList<>();
    for (String model : models) {
      stored.add(new Storage(spark).readModel(model, StoredNetwork.KIND));
    }
    List<Task> tasks = stored.stream().map(model -> Task.of(model.settings())).distinct().toList();
    if (tasks.size() > 1) {
      throw new UserException(
          "The models mix classifiers and regressions, or autoencoders. Merge only one kind.");
    }
    MergeJob job = new MergeJob(value(MERGE), stored, inputs.size());
    ReadOptions reading = data.readingFor(job.spec(), job.features());
    NetworkModel<?> merged =
        !tasks.contains(Task.CLASSIFY)
            ? merge(spark, reading, NetworkRegressionModel::load)
            : merge(spark, reading, NetworkClassificationModel::load);
    save(merged.write(), output, overwrite);
    out().println("Saved " + output + ": " + models.size() + " models merged.");
  }

  private <M extends NetworkModel<M>> M merge(
      SparkSession spark, ReadOptions reading, Function<String, M> loader) {
    List<M> loaded = models.stream().map(loader).toList();
    M first = loaded.get(0);

    // A model saved from a pipeline may name another column.
    List<Dataset<Row>> samples =
        inputs.stream()
            .map(
                input ->
                    Inputs.read(spark, input, reading)
                        .withColumnRenamed(Columns.FEATURES, first.getFeaturesCol()))
            .toList();
    return NetworkMerger.merge(value(MERGE), loaded, samples);
  }
}
