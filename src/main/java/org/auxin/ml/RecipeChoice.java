package org.auxin.ml;

import java.util.Arrays;
import java.util.List;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.layer.Shape;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.ConfigResolver;
import org.auxin.network.train.FeatureGroups;
import org.auxin.network.train.TableDetector;
import org.auxin.network.train.TableRecipe;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.RowBlocks;
import org.auxin.table.DataDescription;
import org.auxin.table.TableLayout;

/** Settles {@code network.recipe=auto} by a look at the data, and says what it chose. */
record RecipeChoice(NetworkEstimator<?, ?> params, Dataset<?> data, FeatureColumn features) {
  private static final int SAMPLE_ROWS = 1000;

  /** The report shows the importance of at most so many columns. */
  private static final int MAX_COLUMNS = 300;

  /** The user's settings, with the recipe named. */
  Settings applied(Settings given, Shape input) {
    if (!given.get(NetworkOptions.RECIPE).equals(Flag.AUTO)) {
      return given;
    }
    boolean table =
        input.positions() == 1
            && TableRecipe.isOpen(ConfigResolver.resolve(given))
            && !params.resumesRunWithout(data.sparkSession(), NetworkOptions.RECIPE)
            && isTable(input.size());
    if (table) {
      params
          .progress()
          .note(
              "Training with the defaults for tables; --set network.recipe=plain turns them off.");
    }
    return given.with(
        NetworkOptions.RECIPE.key(), table ? NetworkOptions.TABLE : NetworkOptions.PLAIN);
  }

  /** The partitions for a table: those asked for, or else no more than its rows can keep busy. */
  int partitions(TrainingConfig config, int available) {
    if (params.getPartitions() > 0 || available == 1 || !TableRecipe.setsTraining(config)) {
      return available;
    }
    // These place rows by the partitions, whose number is then part of what the user asked for.
    if (!config.settings().get(NetworkOptions.SHARDS).equals("iid")) {
      return available;
    }
    long rows =
        DataDescription.in(features.layout()).map(DataDescription::rows).orElseGet(data::count);
    return (int) Math.max(1, Math.min(available, rows / TableRecipe.MIN_ROWS_PER_PARTITION));
  }

  /**
   * A table's columns by the reader's names, or else by those that Spark ML keeps, or by number.
   */
  FeatureGroups columns(int width) {
    FeatureGroups columns =
        FeatureGroups.of(
            TableLayout.in(features.layout())
                .map(TableLayout::featureSources)
                .orElseGet(() -> attributeNames(width)));
    return columns.names().size() <= MAX_COLUMNS ? columns : FeatureGroups.NONE;
  }

  private List<String> attributeNames(int width) {
    String[] names = new String[width];
    Arrays.setAll(names, i -> "feature " + i);
    if (features.form() == FeatureColumn.Form.VECTOR) {
      AttributeGroup group = AttributeGroup.fromStructField(data.schema().apply(features.name()));
      if (group.attributes().isDefined() && group.size() == width) {
        for (int i = 0; i < width; i++) {
          names[i] = group.getAttr(i).name().isDefined() ? group.getAttr(i).name().get() : names[i];
        }
      }
    }
    return List.of(names);
  }

  private boolean isTable(int width) {
    if (width <= TableDetector.NARROW || width > TableDetector.MAX_WIDTH) {
      return width <= TableDetector.NARROW;
    }
    boolean hasCategories =
        TableLayout.in(features.layout())
            .filter(
                table -> table.featureColumns().size() > 1 && table.featureColumns().size() < width)
            .isPresent();
    return TableDetector.isTable(
        RowBlocks.firstRows(data, features, width, SAMPLE_ROWS), hasCategories);
  }
}
