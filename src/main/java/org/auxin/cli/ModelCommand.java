package org.auxin.cli;

import java.io.IOException;
import org.apache.spark.sql.SparkSession;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that applies a trained model to data. */
abstract class ModelCommand extends SparkCommand {
  @Option(
      names = "--model",
      required = true,
      paramLabel = "DIR",
      order = -2,
      description = "The model's folder.")
  String model;

  @Mixin DataOptions data;

  @Override
  void check() {
    data.checkReadingOnly();
  }

  final StoredModel stored(SparkSession spark) throws IOException {
    return new Storage(spark).readModel(model);
  }
}
