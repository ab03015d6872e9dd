package org.auxin.model.format;

import com.google.gson.JsonObject;
import org.auxin.config.Settings;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.rounds.Bundle;

/**
 * A binary autoencoder in a model folder: its scaling is in model.json and the rest in the weights.
 */
public final class StoredHash {
  public static final String KIND = "hash";

  private static final String MEAN = "scaling.mean";
  private static final String FACTOR = "scaling.factor";

  private StoredHash() {}

  public static StoredModel store(
      BinaryAutoencoder model, long seed, Settings settings, String layout, String metrics) {
    JsonObject scaling = new JsonObject();
    scaling.addProperty("factor", model.scaling().factor());
    scaling.add("mean", Json.GSON.toJsonTree(model.scaling().mean()));
    JsonObject details = new JsonObject();
    details.addProperty("bits", model.bits());
    details.addProperty("features", model.width());
    details.add("scaling", scaling);
    Bundle weights = model.toBundle();
    weights.remove(MEAN);
    weights.remove(FACTOR);
    return new StoredModel(KIND, seed, settings, details.toString(), layout, weights, metrics);
  }

  public static BinaryAutoencoder open(StoredModel stored) {
    JsonObject scaling = stored.detailsObject().getAsJsonObject("scaling");
    return BinaryAutoencoder.of(
        stored
            .weights()
            .copy()
            .put(MEAN, Json.GSON.fromJson(scaling.get("mean"), float[].class))
            .put(FACTOR, new float[] {scaling.get("factor").getAsFloat()}));
  }
}
