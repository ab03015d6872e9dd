package org.auxin.model.format;

import com.google.gson.JsonObject;
import org.auxin.config.Settings;
import org.auxin.search.Metric;
import org.auxin.search.ivf.Centroids;
import org.auxin.search.ivf.Clusters;
import org.auxin.table.encode.InputSpec;

/** The centres of a k-means as a model folder holds them. */
public final class StoredClusters {
  public static final String KIND = "cluster";

  private StoredClusters() {}

  public static Clusters open(StoredModel stored) {
    return new Clusters(
        Metric.of(stored.detailsObject().get("metric").getAsString()),
        Centroids.of(stored.weights()),
        stored.weights().longs("sizes"));
  }

  /** The mean distance of the fit's rows from their centres. */
  public static double error(StoredModel stored) {
    return stored.detailsObject().get("error").getAsDouble();
  }

  public static StoredModel store(
      Clusters clusters,
      double error,
      long seed,
      Settings settings,
      InputSpec spec,
      String metrics) {
    JsonObject details = new JsonObject();
    details.addProperty("features", clusters.width());
    details.addProperty("clusters", clusters.count());
    details.addProperty("metric", clusters.metric().toString());
    details.addProperty("error", error);
    return new StoredModel(
        KIND,
        seed,
        settings,
        details.toString(),
        spec,
        clusters.centroids().toBundle().put("sizes", clusters.sizes()),
        metrics);
  }
}
