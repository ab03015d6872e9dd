package org.auxin.model.format;

import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.auxin.network.merge.KeptGrams;
import org.auxin.rounds.Bundle;

/** The Gram matrices of a network's folder. Readers that know none pass over them. */
public final class StoredGrams {
  private static final String KEY = "grams";
  private static final FormatVersion VERSION = new FormatVersion("set of Gram matrices", 1, 1);

  private StoredGrams() {}

  /**
   * The same network with these matrices, if there are any. One that members share is stored once.
   */
  public static StoredModel with(StoredModel network, KeptGrams grams) {
    if (grams.isEmpty()) {
      return network;
    }
    JsonObject entry = new JsonObject();
    entry.addProperty("version", VERSION.current());
    entry.addProperty("rows", grams.rows());
    entry.addProperty("members", grams.members().size());
    entry.addProperty("layers", grams.members().get(0).size());
    JsonObject details = network.detailsObject();
    details.add(KEY, entry);
    Bundle weights = new Bundle();
    network.weights().tensors().forEach(weights::put);
    for (int member = 0; member < grams.members().size(); member++) {
      List<float[]> layers = grams.members().get(member);
      for (int layer = 0; layer < layers.size(); layer++) {
        if (member == 0 || !Arrays.equals(layers.get(layer), grams.members().get(0).get(layer))) {
          weights.put(name(member, layer), layers.get(layer));
        }
      }
    }
    return new StoredModel(
        network.kind(),
        network.seed(),
        network.settings(),
        details.toString(),
        network.spec(),
        weights,
        network.metrics());
  }

  /** The matrices of a network, which {@code where} names in errors; none if it kept none. */
  public static KeptGrams in(StoredModel network, String where) {
    JsonObject entry = network.detailsObject().getAsJsonObject(KEY);
    if (entry == null) {
      return KeptGrams.NONE;
    }
    VERSION.check(entry.get("version").getAsInt(), where);
    Bundle weights = network.weights();
    IntFunction<List<float[]>> ofMember =
        member ->
            IntStream.range(0, entry.get("layers").getAsInt())
                .mapToObj(
                    layer ->
                        weights.floats(name(weights.has(name(member, layer)) ? member : 0, layer)))
                .toList();
    return new KeptGrams(
        entry.get("rows").getAsLong(),
        IntStream.range(0, entry.get("members").getAsInt()).mapToObj(ofMember).toList());
  }

  private static String name(int member, int layer) {
    return KEY + "." + member + "." + layer;
  }
}
