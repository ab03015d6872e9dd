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
class TrainHashCommand extends TrainCommand {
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
    Dataset<Row> vectors = vectors(spark);
    return fit(estimator(), vectors, validation(spark, vectors));
  }

  final Dataset<Row> vectors(SparkSession spark) throws IOException {
    return Inputs.read(spark, input, reading(spark).label(label));
  }

  final Optional<Dataset<Row>> validation(SparkSession spark, Dataset<Row> vectors)
      throws IOException {
    if (validation == null) {
      return Optional.empty();
    }
    String layout = FeatureColumn.of(vectors.schema(), Inputs.FEATURES).layout();
    return Optional.of(Inputs.read(spark, validation, reading(spark).id(null).like(layout)));
  }

  static HashModel fit(
      HashEstimator estimator, Dataset<Row> vectors, Optional<Dataset<Row>> queries) {
    return queries.isPresent() ? estimator.fit(vectors, queries.get()) : estimator.fit(vectors);
  }

  private ReadOptions reading(SparkSession spark) throws IOException {
    return previous == null ? data.reading() : HashFiles.open(spark, previous, data).reading();
  }
}
