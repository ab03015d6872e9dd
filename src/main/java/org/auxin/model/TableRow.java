package org.auxin.model;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.auxin.config.Audience;
import org.auxin.config.FlagSpelling;
import org.auxin.error.UserException;
import org.auxin.math.Row;
import org.auxin.model.format.Json;
import org.auxin.table.encode.Featurizer;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.Header;
import org.jspecify.annotations.Nullable;

/**
 * One row of a table, by the names of its columns, for {@link NetworkPredictor}. Names match
 * whatever their case, and columns that the model does not use are passed over. A null value, empty
 * text and NaN are gaps. A row is not safe to change from several threads.
 *
 * <pre>{@code
 * new TableRow().set("age", 38).set("port", "Cherbourg").set("day", LocalDate.now()).setGap("cabin")
 * }</pre>
 */
public final class TableRow {
  private final Map<String, String> cells = new LinkedHashMap<>();
  private final Map<String, float[]> vectors = new HashMap<>();

  /** A row with no columns yet. */
  public TableRow() {}

  /** A row of text, such as a form or a line of a CSV file gives. */
  public static TableRow of(Map<String, ? extends @Nullable String> cells) {
    TableRow row = new TableRow();
    cells.forEach(row::set);
    return row;
  }

  /** Text is read as a file's cell is: as a category, a date, or a number with a decimal point. */
  public TableRow set(String column, @Nullable String value) {
    cells.put(column, value == null ? "" : CellText.clean(value));
    vectors.remove(column);
    return this;
  }

  public TableRow set(String column, @Nullable Number value) {
    return set(column, value == null ? "" : value.toString());
  }

  public TableRow set(String column, @Nullable Boolean value) {
    return set(column, value == null ? "" : value.toString());
  }

  public TableRow set(String column, @Nullable LocalDate value) {
    return set(column, value == null ? "" : value.toString());
  }

  public TableRow set(String column, @Nullable LocalTime value) {
    return set(column, value == null ? "" : value.toString());
  }

  public TableRow set(String column, @Nullable LocalDateTime value) {
    return set(column, value == null ? "" : value.toString());
  }

  /** Sets a column that holds lengths of time. */
  public TableRow setDuration(String column, @Nullable Duration value) {
    return set(column, value == null ? "" : value.toString());
  }

  /** Sets a column that holds a list of tags in each cell. */
  public TableRow setTags(String column, @Nullable List<String> tags) {
    return set(column, tags == null ? "" : Json.GSON.toJsonTree(tags).toString());
  }

  /** An instant has the calendar features of its time in UTC. */
  public TableRow set(String column, @Nullable Instant value) {
    return set(column, value == null ? "" : value.toString());
  }

  /** Sets a column that holds a vector in each cell. */
  public TableRow set(String column, float @Nullable [] value) {
    setGap(column);
    if (value != null) {
      vectors.put(column, value.clone());
    }
    return this;
  }

  /** Says that the column has no value. A column that is never set is a mistake, and not a gap. */
  public TableRow setGap(String column) {
    return set(column, "");
  }

  /** The row's features, if the model is a table's; {@code place} is what messages call the row. */
  Row features(Optional<Featurizer> table, String place) {
    Featurizer featurizer =
        table.orElseThrow(
            () ->
                new UserException(
                    "This model was trained on vectors, so it knows no columns. Give it its features as numbers."));
    List<String> columns = featurizer.columns();
    String[] values = new String[columns.size()];
    float[] @Nullable [] arrays = new float[values.length][];
    for (int i = 0; i < values.length; i++) {
      String name =
          cells.containsKey(columns.get(i)) ? columns.get(i) : spelling(columns.get(i), place);
      values[i] = cells.getOrDefault(name, "");
      arrays[i] = vectors.get(name);
    }
    try {
      return Objects.requireNonNull(
          featurizer.apply(new Cells(place, "", 0, DecimalMark.POINT, values, arrays)));
    } catch (UserException mistake) {
      throw FlagSpelling.reworded(mistake, Audience.WITHOUT_SETTINGS);
    }
  }

  private String spelling(String column, String place) {
    List<String> alike =
        cells.keySet().stream().filter(name -> Header.alike(name, column)).toList();
    if (alike.size() != 1) {
      throw UserException.of(
          "%s has %s column named '%s', which the model takes. Set it once, or call setGap if it has no value.",
          place, alike.isEmpty() ? "no" : "more than one", column);
    }
    return alike.get(0);
  }
}
