package org.auxin.model.format;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.Serializable;
import java.util.Optional;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.network.NetworkOptions;
import org.auxin.rounds.Bundle;
import org.auxin.table.encode.InputSpec;

/**
 * All that a model folder holds. Each kind of model turns itself into one of these and back.
 *
 * @param kind {@code hash}, {@code network}, {@code graph}, {@code covariance} or {@code cluster}
 * @param settings every flag and option that the model was trained with
 * @param details a JSON object of the kind's own entries in model.json, such as scaling and labels
 * @param spec the rows that it takes; empty for the vectors of a user's own DataFrame
 * @param metrics the text of metrics.json
 */
public record StoredModel(
    String kind,
    long seed,
    Settings settings,
    String details,
    InputSpec spec,
    Bundle weights,
    String metrics)
    implements Serializable {
  /** The key in the details that says why training stopped, if it diverged. */
  public static final String DIVERGENCE = "divergence";

  /** The contents of a model that was neither trained nor loaded. */
  public static final StoredModel NONE =
      new StoredModel("", 0, Settings.parse(), "{}", InputSpec.NONE, new Bundle(), "{}");

  public boolean isEmpty() {
    return kind.isEmpty();
  }

  /** Whether it is a network as it was imported, of whose training nothing is known. */
  public boolean isImported() {
    return settings.get(NetworkOptions.PRETRAINED) && !settings.asMap().containsKey("origin");
  }

  /** Why training stopped, if it diverged. */
  public Optional<String> divergence() {
    return Optional.ofNullable(detailsObject().get(DIVERGENCE)).map(JsonElement::getAsString);
  }

  public JsonObject detailsObject() {
    if (isEmpty()) {
      throw new UserException("This model is empty. Get one from fit or load.");
    }
    return Json.object(details);
  }
}
