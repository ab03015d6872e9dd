package org.auxin.model.format;

import com.google.gson.JsonObject;
import java.util.Optional;
import org.auxin.network.split.Assignment;

/** The entry of model.json that gives a split network's units their workers. */
public final class StoredSplit {
  private static final String KEY = "split";

  private StoredSplit() {}

  /** The same network with an assignment, which readers that know none pass over. */
  public static StoredModel with(StoredModel network, Assignment assignment) {
    JsonObject split = new JsonObject();
    split.addProperty("workers", assignment.workers());
    split.add("owners", Json.GSON.toJsonTree(assignment.owners()));
    JsonObject details = network.detailsObject();
    details.add(KEY, split);
    return new StoredModel(
        network.kind(),
        network.seed(),
        network.settings(),
        details.toString(),
        network.spec(),
        network.weights(),
        network.metrics());
  }

  public static Optional<Assignment> in(StoredModel network) {
    return Optional.ofNullable(network.detailsObject().getAsJsonObject(KEY))
        .map(
            split ->
                new Assignment(
                    split.get("workers").getAsInt(),
                    Json.GSON.fromJson(split.get("owners"), int[][].class)));
  }
}
