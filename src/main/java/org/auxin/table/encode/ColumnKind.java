package org.auxin.table.encode;

import com.google.gson.JsonArray;
import com.google.gson.JsonDeserializationContext;
import com.google.gson.JsonDeserializer;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonSerializationContext;
import com.google.gson.JsonSerializer;
import java.util.Arrays;
import java.util.Locale;
import org.auxin.error.UserException;

/** The kinds of column, and the stored form of their encodings. The names are stored in models. */
public enum ColumnKind {
  NUMBER(NumberEncoding.class),
  CATEGORY(CategoryEncoding.class),
  TIME(TimeEncoding.class),
  VECTOR(VectorEncoding.class),
  PRESENCE(PresenceEncoding.class),
  WORDS(WordsEncoding.class),
  EMBEDDING(EmbeddingEncoding.class),
  CODE(CodeEncoding.class),
  TAGS(TagsEncoding.class),
  MEASURE(MeasureEncoding.class);

  private static final String KEY = "kind";

  private final Class<? extends ColumnEncoding> type;

  ColumnKind(Class<? extends ColumnEncoding> type) {
    this.type = type;
  }

  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Writes each encoding with its kind, and reads it back. */
  static final class Adapter
      implements JsonSerializer<ColumnEncoding[]>, JsonDeserializer<ColumnEncoding[]> {
    @Override
    public JsonElement serialize(
        ColumnEncoding[] columns,
        java.lang.reflect.Type declared,
        JsonSerializationContext context) {
      JsonArray all = new JsonArray();
      for (ColumnEncoding column : columns) {
        JsonObject json = new JsonObject();
        json.addProperty("name", column.name);
        json.addProperty(KEY, column.kind().word());
        context.serialize(column, column.kind().type).getAsJsonObject().asMap().forEach(json::add);
        all.add(json);
      }
      return all;
    }

    @Override
    public ColumnEncoding[] deserialize(
        JsonElement all, java.lang.reflect.Type declared, JsonDeserializationContext context) {
      return all.getAsJsonArray().asList().stream()
          .map(json -> context.<ColumnEncoding>deserialize(json, of(json.getAsJsonObject()).type))
          .toArray(ColumnEncoding[]::new);
    }

    /** The first layouts had numbers and categories only, and did not name them. */
    private static ColumnKind of(JsonObject json) {
      if (!json.has(KEY)) {
        return json.has("categories") ? CATEGORY : NUMBER;
      }
      String word = json.get(KEY).getAsString();
      return Arrays.stream(values())
          .filter(kind -> kind.word().equals(word))
          .findFirst()
          .orElseThrow(
              () ->
                  UserException.of(
                      "The model has a column of the kind '%s', from a newer Auxin. Upgrade Auxin.",
                      word));
    }
  }
}
