package org.auxin.input.convert;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import com.google.gson.stream.MalformedJsonException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Iterator;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Conversion;
import org.auxin.input.files.Cursor;
import org.jspecify.annotations.Nullable;

/** A table that is one JSON document, in any of the forms that pandas writes, as JSON lines. */
enum JsonDocument implements Conversion {
  /** A list of objects or of lists, one to a row. */
  ROWS {
    @Override
    public Cursor<String> lines(ByteSource stored, @Nullable String part) throws IOException {
      JsonReader in = reader(stored);
      in.beginArray();
      return new Cursor<>() {
        @Override
        public @Nullable String next() throws IOException {
          try {
            return in.hasNext() ? row(JsonParser.parseReader(in), new JsonArray()) : null;
          } catch (JsonParseException | MalformedJsonException | EOFException damage) {
            throw UserException.of(
                "%s is truncated or is no valid JSON at %s. Write it again.",
                stored.name(), in.getPath());
          }
        }

        @Override
        public void close() throws IOException {
          in.close();
        }
      };
    }
  },

  /** An object of columns or of rows, or one with the rows under "data". It is read whole. */
  WHOLE {
    @Override
    public Cursor<String> lines(ByteSource stored, @Nullable String part) throws IOException {
      Iterator<String> rows;
      try (JsonReader in = reader(stored)) {
        rows = rows(JsonParser.parseReader(in).getAsJsonObject()).orElseThrow().iterator();
      }
      return new Cursor<>() {
        @Override
        public @Nullable String next() {
          return rows.hasNext() ? rows.next() : null;
        }

        @Override
        public void close() {}
      };
    }
  };

  /** A tree of JSON takes some twenty times the bytes of its text. */
  private static final int MAX_WHOLE_BYTES = 1 << 25;

  private static final int HEAD_BYTES = 256;

  /** The form of a file, unless it is JSON lines or no table. */
  static Optional<JsonDocument> of(ByteSource file) throws IOException {
    String head = new String(file.head(HEAD_BYTES), StandardCharsets.UTF_8);
    if (head.matches("(?s)\\ufeff?\\s*\\[\\s*[\\[{].*")) {
      return Optional.of(ROWS);
    }
    if (!isOneObject(file)) {
      return Optional.empty();
    }
    if (file.head(MAX_WHOLE_BYTES + 1).length > MAX_WHOLE_BYTES) {
      throw UserException.of(
          "%s is one JSON object of over %d MB, which cannot be read row by row. Save it with to_parquet, or with to_json(orient='records', lines=True).",
          file.name(), MAX_WHOLE_BYTES >> 20);
    }
    try (JsonReader in = reader(file)) {
      return rows(JsonParser.parseReader(in).getAsJsonObject()).map(rows -> WHOLE);
    }
  }

  private static boolean isOneObject(ByteSource file) throws IOException {
    try (JsonReader in = reader(file)) {
      if (in.peek() != JsonToken.BEGIN_OBJECT) {
        return false;
      }
      in.skipValue();
      return in.peek() == JsonToken.END_DOCUMENT;
    } catch (MalformedJsonException | EOFException damage) {
      return false; // The reader of JSON lines names the place.
    }
  }

  private static JsonReader reader(ByteSource file) throws IOException {
    JsonReader in = new JsonReader(new InputStreamReader(file.open(0), StandardCharsets.UTF_8));
    in.setStrictness(Strictness.LENIENT);
    return in;
  }

  private static Optional<Stream<String>> rows(JsonObject table) {
    if (table.get("data") instanceof JsonArray data
        && (table.has("columns") || table.has("schema"))) {
      JsonArray names = table.get("columns") instanceof JsonArray list ? list : new JsonArray();
      return Optional.of(data.asList().stream().map(row -> row(row, names)));
    }
    Collection<JsonElement> parts = table.asMap().values();
    if (parts.isEmpty() || !parts.stream().allMatch(JsonElement::isJsonObject)) {
      return Optional.empty();
    }
    Set<String> index = parts.iterator().next().getAsJsonObject().keySet();
    if (areNumbers(table.keySet()) && !areNumbers(index)) {
      return Optional.of(parts.stream().map(JsonElement::toString));
    }
    boolean named = !areNumbers(index) && !table.has("index");
    return index.size() < 2
            || !parts.stream().allMatch(part -> part.getAsJsonObject().keySet().equals(index))
        ? Optional.empty()
        : Optional.of(
            index.stream()
                .map(
                    key -> {
                      JsonObject row = new JsonObject();
                      if (named) {
                        row.addProperty("index", key);
                      }
                      table
                          .asMap()
                          .forEach(
                              (column, cells) -> row.add(column, cells.getAsJsonObject().get(key)));
                      return row.toString();
                    }));
  }

  private static boolean areNumbers(Set<String> keys) {
    return keys.stream().allMatch(key -> key.matches("\\d+"));
  }

  /** A row as an object. The cells of a list get these names, or else their numbers from 1. */
  private static String row(JsonElement row, JsonArray names) {
    if (!(row instanceof JsonArray cells)) {
      return row.toString();
    }
    JsonObject object = new JsonObject();
    for (int i = 0; i < cells.size(); i++) {
      object.add(
          i < names.size() ? names.get(i).getAsString() : String.valueOf(i + 1), cells.get(i));
    }
    return object.toString();
  }
}
