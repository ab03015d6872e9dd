package org.auxin.job.covariance;

import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.covariance.GaussianGraph;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.ModelInput;
import org.auxin.model.format.StoredCovariance;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.rows.FeatureColumn;
import org.jspecify.annotations.Nullable;

/** Each row's distance from the mean under a covariance model. */
public final class Mahalanobis {
  private Mahalanobis() {}

  /** The distances, as a column of these rows. */
  public static Column of(StoredModel stored, ModelInput input, Dataset<?> data) {
    FeatureSource source = input.checked(data);
    FeatureColumn features = source.form();
    GaussianGraph graph = StoredCovariance.open(stored).graph();
    UDF1<@Nullable Object, Double> distance =
        value -> graph.distance(features.require(value, graph.width()));
    return functions.udf(distance, DataTypes.DoubleType).apply(source.column());
  }
}
