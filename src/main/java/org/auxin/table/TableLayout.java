package org.auxin.table;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A table's part of the layout that models store. The field names are a stored format. */
public final class TableLayout implements Serializable {
  private static final long serialVersionUID = 1L;

  /** One column of the file: one feature if numeric, else one feature for each category. */
  static final class Feature implements Serializable {
    private static final long serialVersionUID = 1L;

    final String name;
    final String @Nullable [] categories;

    /** The mean of a numeric column in training, which stands in for an empty cell on request. */
    final double fill;

    Feature(String name, String @Nullable [] categories, double fill) {
      this.name = name;
      this.categories = categories;
      this.fill = fill;
    }

    int width() {
      return categories == null ? 1 : categories.length;
    }
  }

  final Feature[] features;

  /** Every column of the training file in its order, to make sense of a file with no header. */
  final String[] columns;

  final boolean header;
  final @Nullable String label;

  /** What training did with empty cells. */
  final MissingValuePolicy missing;

  TableLayout(
      Feature[] features,
      String[] columns,
      boolean header,
      @Nullable String label,
      MissingValuePolicy missing) {
    this.features = features;
    this.columns = columns;
    this.header = header;
    this.label = label;
    this.missing = missing;
  }

  /** The table in the JSON of a model's input layout, if the model was trained on one. */
  public static Optional<TableLayout> in(String layoutJson) {
    JsonElement table =
        layoutJson.isEmpty()
            ? null
            : JsonParser.parseString(layoutJson).getAsJsonObject().get("table");
    return Optional.ofNullable(new Gson().fromJson(table, TableLayout.class));
  }

  /** For each feature of the vector, the name of the column that it comes from. */
  public List<String> featureSources() {
    return Arrays.stream(features)
        .flatMap(feature -> Collections.nCopies(feature.width(), feature.name).stream())
        .toList();
  }

  public int width() {
    return Arrays.stream(features).mapToInt(Feature::width).sum();
  }

  public List<String> featureColumns() {
    return Arrays.stream(features).map(feature -> feature.name).toList();
  }

  /** Each feature column's name and then its categories. Equal encodings give equal vectors. */
  public List<List<String>> encoding() {
    return Arrays.stream(features)
        .map(
            feature ->
                Stream.concat(
                        Stream.of(feature.name),
                        Stream.ofNullable(feature.categories).flatMap(Arrays::stream))
                    .toList())
        .toList();
  }

  public Optional<String> labelColumn() {
    return Optional.ofNullable(label);
  }
}
