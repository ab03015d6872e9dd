package org.auxin.model.format;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import java.util.Map;

/** JSON as Auxin writes it: indented, strict, with whole numbers shown whole. */
public final class Json {
  public static final Gson GSON =
      new GsonBuilder().setPrettyPrinting().serializeNulls().disableHtmlEscaping().create();

  private Json() {}

  public static String text(JsonElement json) {
    return GSON.toJson(json) + "\n";
  }

  public static JsonObject object(String text) {
    return JsonParser.parseString(text).getAsJsonObject();
  }

  /** A number, or null for the values that JSON cannot hold. */
  public static JsonElement number(double value) {
    if (!Double.isFinite(value)) {
      return JsonNull.INSTANCE;
    }
    return value == (double) (long) value
        ? new JsonPrimitive((long) value)
        : new JsonPrimitive(value);
  }

  public static JsonObject addAll(JsonObject to, Map<String, Double> numbers) {
    numbers.forEach((name, value) -> to.add(name, number(value)));
    return to;
  }
}
