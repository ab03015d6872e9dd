package org.auxin.model.format;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.List;
import java.util.stream.Stream;
import org.auxin.network.split.Assignment;

/** The entry of model.json that gives a split network's units their workers. */
public final class StoredSplit {
  private static final String KEY = "split";

  /** An ensemble has another key, so that earlier releases do not take its first member for all. */
  private static final String MEMBERS_KEY = "memberSplits";

  private StoredSplit() {}

  /**
   * The same network with an assignment for each member, which readers that know none pass over.
   */
  public static StoredModel with(StoredModel network, List<Assignment> members) {
    JsonObject details = network.detailsObject();
    boolean alone = members.size() == 1;
    details.add(alone ? KEY : MEMBERS_KEY, Json.GSON.toJsonTree(alone ? members.get(0) : members));
    return new StoredModel(
        network.kind(),
        network.seed(),
        network.settings(),
        details.toString(),
        network.spec(),
        network.weights(),
        network.metrics());
  }

  /** Each member's assignment; none if the network is not split. */
  public static List<Assignment> in(StoredModel network) {
    JsonObject details = network.detailsObject();
    List<JsonElement> splits =
        details.has(MEMBERS_KEY)
            ? details.getAsJsonArray(MEMBERS_KEY).asList()
            : Stream.ofNullable(details.get(KEY)).toList();
    return splits.stream()
        .map(JsonElement::getAsJsonObject)
        .map(
            split ->
                new Assignment(
                    split.get("workers").getAsInt(),
                    Json.GSON.fromJson(split.get("owners"), int[][].class)))
        .toList();
  }
}
