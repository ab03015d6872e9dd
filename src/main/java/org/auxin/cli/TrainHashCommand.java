package org.auxin.cli;

import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.hashing.train.HashFlags;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin train hash}. */
@Command(
    name = "hash",
    description = "Train binary or additive codes for similarity search.",
    footer = "%nExample: auxin train hash --input base.fvecs --model model --bits 64")
class TrainHashCommand extends TrainCommand {

  @Option(
      names = "--label",
      paramLabel = "COL",
      description = "A table's column to leave out of the vectors. Default: one named label.")
  @Nullable String label;

  @Override
  public List<Flag<?>> flags() {
    return CommonFlags.join(HashFlags.ALL, super.flags());
  }

  @Override
  HashEstimator estimator() {
    return configured(new HashEstimator());
  }

  @Override
  HashModel train(SparkSession spark) {
    Dataset<Row> vectors = vectors(spark);
    return validation(spark, vectors)
        .map(queries -> estimator().fit(vectors, queries))
        .orElseGet(() -> estimator().fit(vectors));
  }

  final Dataset<Row> vectors(SparkSession spark) {
    return Inputs.read(spark, input, reading(spark).label(label));
  }

  final Optional<Dataset<Row>> validation(SparkSession spark, Dataset<Row> vectors) {
    if (validation == null) {
      return Optional.empty();
    }
    InputSpec spec = FeatureColumn.of(vectors.schema(), Columns.FEATURES).spec();
    return Optional.of(
        Inputs.read(spark, validation, reading(spark).queries().id(null).like(spec)));
  }

  private ReadOptions reading(SparkSession spark) {
    String previous = value(HashFlags.CONTINUE_FROM);
    return previous.isEmpty() ? data.reading() : HashFiles.open(spark, previous, data).reading();
  }
}
