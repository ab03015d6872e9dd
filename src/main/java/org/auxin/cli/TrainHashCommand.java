package org.auxin.cli;

import java.io.IOException;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.input.Inputs;
import org.auxin.input.ReadOptions;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.spark.FeatureColumn;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin train hash}. */
@Command(
    name = "hash",
    description = "Train binary codes for similarity search, by ParMAC.",
    footer = "%nExample: auxin train hash --input base.fvecs --model model --bits 64")
final class TrainHashCommand extends TrainCommand {
  @Option(
      names = "--bits",
      paramLabel = "N",
      description = "The length of a code, 8 to 256. Default: 64.")
  @Nullable Integer bits;

  @Option(
      names = "--codes",
      paramLabel = "KIND",
      description =
          "hashed (default): fast to encode and fit for Hamming search. optimized: more precise, slower to encode, for asymmetric search.")
  @Nullable String codes;

  @Option(names = "--encoder", paramLabel = "KIND", description = "linear (default) or rbf.")
  @Nullable String encoder;

  @Option(
      names = "--init",
      paramLabel = "START",
      description = "itq (default), pca or random. With --rounds 0 the model is this baseline.")
  @Nullable String init;

  @Option(
      names = "--continue-from",
      paramLabel = "DIR",
      description = "A model to train on from, on any data of its width and any partition count.")
  @Nullable String previous;

  @Option(
      names = "--label",
      paramLabel = "COL",
      description = "A table's column to leave out of the vectors. Default: one named label.")
  @Nullable String label;

  @Override
  HashEstimator estimator() {
    HashEstimator estimator = configured(new HashEstimator());
    Optional.ofNullable(bits).ifPresent(estimator::setBits);
    Optional.ofNullable(codes).ifPresent(estimator::setCodes);
    Optional.ofNullable(encoder).ifPresent(estimator::setEncoder);
    Optional.ofNullable(init).ifPresent(estimator::setInit);
    Optional.ofNullable(previous).ifPresent(estimator::setInitialModel);
    return estimator;
  }

  @Override
  HashModel train(SparkSession spark) throws IOException {
    ReadOptions reading =
        previous == null ? data.reading() : HashFiles.open(spark, previous, data).reading();
    Dataset<Row> vectors = Inputs.read(spark, input, reading.label(label));
    if (validation == null) {
      return estimator().fit(vectors);
    }
    String layout = FeatureColumn.of(vectors.schema(), Inputs.FEATURES).layout();
    return estimator().fit(vectors, Inputs.read(spark, validation, reading.id(null).like(layout)));
  }
}
