package org.auxin.model.format;

import com.google.gson.JsonObject;
import java.util.Locale;
import org.auxin.config.Settings;
import org.auxin.graph.Gcn;

/** A graph network as a model folder holds it. */
public record StoredGraph(Gcn network, Labels labels) {
  public static final String KIND = "graph";

  public static StoredGraph of(StoredModel stored) {
    return new StoredGraph(Gcn.of(stored.weights()), StoredNetwork.labels(stored.detailsObject()));
  }

  /** The contents of its folder; {@code divergence} is empty unless training diverged. */
  public StoredModel store(
      long seed, Settings settings, String layout, String metrics, String divergence) {
    JsonObject details = new JsonObject();
    details.addProperty("features", network.inputs());
    details.add("labels", Json.GSON.toJsonTree(labels.names()));
    details.addProperty("labelType", labels.type().name().toLowerCase(Locale.ROOT));
    if (!divergence.isEmpty()) {
      details.addProperty(StoredModel.DIVERGENCE, divergence);
    }
    return new StoredModel(
        KIND, seed, settings, details.toString(), layout, network.toBundle(), metrics);
  }
}
