package org.auxin.sql;

import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.FrameTable;
import org.auxin.input.Layout;
import org.auxin.input.ReadOptions;
import org.auxin.spark.FeatureColumn;

/** Where a function's features come from: a column of vectors, or the columns of a table. */
record FeatureSource(Column column, FeatureColumn form) {
  private static final String FEATURES = "features";

  /**
   * Chooses among the columns of a row.
   *
   * @param layoutJson that of the model; empty if it was trained on a DataFrame's vectors
   */
  static FeatureSource of(StructType schema, String layoutJson, String function) {
    Optional<Layout> table =
        Optional.of(layoutJson)
            .filter(json -> !json.isEmpty())
            .map(Layout::fromJson)
            .filter(layout -> layout.table().isPresent());
    boolean oneVector = schema.size() == 1 && FeatureColumn.holdsVectors(schema.fields()[0]);
    if (table.isPresent() && (!oneVector || FrameTable.fits(schema, table.get()))) {
      boolean sparse = table.get().table().orElseThrow().encoder().isSparse();
      return new FeatureSource(
          FrameTable.features(schema, table.get(), ReadOptions.defaults(), FEATURES),
          new FeatureColumn(
              FEATURES, sparse ? FeatureColumn.Form.VECTOR : FeatureColumn.Form.ARRAY, ""));
    }
    if (!oneVector && !List.of(schema.fieldNames()).contains(FEATURES)) {
      throw UserException.of(
          "This model was trained on vectors, so %s takes one ML Vector or array of numbers after the folder. Make one with array(...).",
          function);
    }
    FeatureColumn vectors = FeatureColumn.of(schema, oneVector ? schema.fieldNames()[0] : FEATURES);
    return new FeatureSource(vectors.column(), vectors);
  }
}
