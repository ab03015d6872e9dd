package org.auxin.cli;

import com.google.gson.JsonObject;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.covariance.CovarianceFlags;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.ml.CovarianceEstimator;
import org.auxin.ml.CovarianceModel;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin train covariance}. */
@Command(
    name = "covariance",
    description = "Find which columns depend directly on which, and score rows as anomalies.",
    footer = "%nExample: auxin train covariance --input sensors.csv --model model --penalty 0.3")
final class TrainCovarianceCommand extends TrainCommand {
  @Option(
      names = "--label",
      paramLabel = "COL",
      description = "A table's column to leave out. Default: one named label.")
  @Nullable String label;

  @Override
  public List<Flag<?>> flags() {
    return CommonFlags.join(CovarianceFlags.ALL, super.flags());
  }

  @Override
  CovarianceEstimator estimator() {
    return configured(new CovarianceEstimator());
  }

  @Override
  CovarianceModel train(SparkSession spark) {
    Dataset<Row> rows = Inputs.readNamed(spark, input, data.reading().label(label));
    if (validation == null) {
      return estimator().fit(rows);
    }
    InputSpec spec = FeatureColumn.of(rows.schema(), Columns.FEATURES).spec();
    return estimator()
        .fit(rows, Inputs.read(spark, validation, data.reading().queries().id(null).like(spec)));
  }

  @Override
  Optional<String> findings(JsonObject metrics) {
    return Optional.of(
        String.format(
            Locale.ROOT,
            "Penalty %.4g: %,d edges, in edges.csv. The duality gap is %.2g.",
            metrics.get("penalty").getAsDouble(),
            metrics.get("edges").getAsLong(),
            metrics.get("dualityGap").getAsDouble()));
  }
}
