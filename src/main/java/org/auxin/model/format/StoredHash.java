package org.auxin.model.format;

import com.google.gson.JsonObject;
import org.auxin.config.Settings;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.additive.AdditiveQuantizer;
import org.auxin.hashing.additive.Codebooks;
import org.auxin.rounds.Bundle;
import org.auxin.search.Metric;
import org.auxin.table.encode.InputSpec;

/** A model of codes in a model folder: its scaling is in model.json and the rest in the weights. */
public final class StoredHash {
  public static final String KIND = "hash";

  private static final String MEAN = "scaling.mean";
  private static final String FACTOR = "scaling.factor";

  private static final String METRIC = "scaling.metric";

  private StoredHash() {}

  public static StoredModel store(
      CodeModel model, long seed, Settings settings, InputSpec spec, String metrics) {
    JsonObject scaling = new JsonObject();
    scaling.addProperty("factor", model.scaling().factor());
    scaling.add("mean", Json.GSON.toJsonTree(model.scaling().mean()));
    JsonObject details = new JsonObject();
    details.addProperty("bits", model.bits());
    details.addProperty("features", model.width());
    details.add("scaling", scaling);
    if (model.scaling().metric() != Metric.L2) {
      details.addProperty("metric", model.scaling().metric().toString());
    }
    Bundle weights = model.toBundle();
    weights.remove(MEAN);
    weights.remove(FACTOR);
    weights.remove(METRIC);
    return new StoredModel(KIND, seed, settings, details.toString(), spec, weights, metrics);
  }

  public static CodeModel open(StoredModel stored) {
    JsonObject scaling = stored.detailsObject().getAsJsonObject("scaling");
    Bundle all =
        stored
            .weights()
            .copy()
            .put(MEAN, Json.GSON.fromJson(scaling.get("mean"), float[].class))
            .put(FACTOR, new float[] {scaling.get("factor").getAsFloat()});
    if (stored.detailsObject().has("metric")) {
      all.putText(METRIC, stored.detailsObject().get("metric").getAsString());
    }
    return Codebooks.areIn(all) ? AdditiveQuantizer.of(all) : BinaryAutoencoder.of(all);
  }

  /**
   * Whether a reader of format version 1 would fail on a model, or search it by the wrong metric.
   */
  static boolean needsVersion2(StoredModel stored) {
    return stored.kind().equals(KIND)
        && (Codebooks.areIn(stored.weights()) || stored.detailsObject().has("metric"));
  }
}
