package org.auxin.input.delimited;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.Limits;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.DecimalMark;

/**
 * A file with one JSON object to a line. Its keys are the columns, those of inner objects as {@code
 * outer.inner}. A key that a line lacks is a gap there, as a null is.
 */
public final class JsonLines implements RowFormat {
  private static final Pattern START = Pattern.compile("\\s*\\{\\s*\"[^\"]*\"\\s*:");

  private final String[] columns;
  private final DecimalMark mark;

  /**
   * The format of files with these keys.
   *
   * @param mark that of numbers inside quotes
   */
  public JsonLines(Collection<String> columns, DecimalMark mark) {
    this.columns = columns.toArray(String[]::new);
    this.mark = mark;
  }

  /** Whether the first line that is not blank starts an object. */
  public static boolean marks(Lines lines) throws IOException {
    String line = lines.next();
    while (line != null && line.isBlank()) {
      line = lines.next();
    }
    return line != null && START.matcher(line).lookingAt();
  }

  /** The lines of a range, and how many of them have each key, in order of appearance. */
  public record KeyCounts(Map<String, Long> counts, long lines) implements Serializable {}

  /** Counts the keys of a range. */
  public static KeyCounts keys(Lines lines) throws IOException {
    Map<String, Long> keys = new LinkedHashMap<>();
    long objects = 0;
    for (String line = lines.next(); line != null; line = lines.next()) {
      if (!line.isBlank()) {
        flatten("", object(line, lines), (key, value) -> keys.merge(key, 1L, Long::sum));
        objects++;
      }
      if (keys.size() > Limits.COLUMNS) {
        throw CsvDialect.tooManyColumns(lines);
      }
    }
    return new KeyCounts(keys, objects);
  }

  @Override
  public DecimalMark mark() {
    return mark;
  }

  @Override
  public boolean hasHeader() {
    return true;
  }

  @Override
  public List<String> columns() {
    return List.of(columns);
  }

  @Override
  public long dataOffset() {
    return 0;
  }

  @Override
  public Cursor<String[]> rows(Lines lines, boolean fromStart) {
    Map<String, Integer> places = new HashMap<>();
    for (String column : columns) {
      places.put(column, places.size());
    }
    return Cursor.map(
        lines,
        line -> {
          if (line.isBlank()) {
            return null;
          }
          String[] cells = new String[columns.length];
          Arrays.fill(cells, "");
          flatten(
              "",
              object(line, lines),
              (key, value) -> {
                Integer place = places.get(key);
                if (place != null) {
                  cells[place] = text(value);
                }
              });
          return cells;
        });
  }

  private String text(JsonElement value) {
    if (value instanceof JsonArray list) {
      return list.asList().stream()
          .map(item -> item.isJsonPrimitive() ? item.getAsString() : item.toString())
          .collect(Collectors.joining(", ", "[", "]"));
    }
    if (value instanceof JsonPrimitive plain) {
      return plain.isNumber()
          ? mark.written(plain.getAsString())
          : CellText.clean(plain.getAsString());
    }
    return "";
  }

  private static void flatten(
      String prefix, JsonObject object, BiConsumer<String, JsonElement> to) {
    for (Map.Entry<String, JsonElement> entry : object.entrySet()) {
      if (entry.getValue() instanceof JsonObject inner) {
        flatten(prefix + entry.getKey() + ".", inner, to);
      } else {
        to.accept(prefix.isEmpty() ? entry.getKey() : prefix + entry.getKey(), entry.getValue());
      }
    }
  }

  private static JsonObject object(String line, Lines lines) {
    JsonElement json;
    try {
      json = JsonParser.parseString(line);
    } catch (JsonParseException malformed) {
      if (String.valueOf(malformed.getMessage()).contains("Nesting limit")) {
        throw lines.refuse(
            "its objects or lists are nested over 255 deep. Flatten them into columns.");
      }
      json = null;
    }
    if (json instanceof JsonObject object) {
      return object;
    }
    throw lines.refuse(
        "'%.40s' is not one whole JSON object. Write one object to a line, as pandas does with to_json(orient='records', lines=True).",
        line.strip());
  }
}
