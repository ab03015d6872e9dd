package org.auxin.model.format;

import com.google.gson.JsonObject;
import java.util.List;
import org.auxin.config.Settings;
import org.auxin.covariance.GaussianGraph;
import org.auxin.covariance.Precision;
import org.auxin.rounds.Bundle;
import org.auxin.table.encode.InputSpec;

/**
 * A sparse precision matrix as a model folder holds it.
 *
 * @param names a different one for each column
 */
public record StoredCovariance(GaussianGraph graph, List<String> names) {
  public static final String KIND = "covariance";

  public static StoredCovariance open(StoredModel stored) {
    JsonObject details = stored.detailsObject();
    Bundle weights = stored.weights();
    return new StoredCovariance(
        new GaussianGraph(
            weights.doubles("scaling.mean"),
            weights.doubles("scaling.factor"),
            Precision.of(weights),
            details.get("penalty").getAsDouble()),
        List.of(Json.GSON.fromJson(details.get("names"), String[].class)));
  }

  public StoredModel store(long seed, Settings settings, InputSpec spec, String metrics) {
    JsonObject details = new JsonObject();
    details.addProperty("features", graph.width());
    details.addProperty("penalty", graph.penalty());
    details.add("names", Json.GSON.toJsonTree(names));
    Bundle weights =
        graph
            .precision()
            .toBundle()
            .put("scaling.mean", graph.means())
            .put("scaling.factor", graph.factors());
    return new StoredModel(KIND, seed, settings, details.toString(), spec, weights, metrics);
  }
}
