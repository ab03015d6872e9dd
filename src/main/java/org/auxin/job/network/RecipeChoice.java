package org.auxin.job.network;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.sql.Dataset;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.FlagSpelling;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.job.FitContext;
import org.auxin.layer.Shape;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingConfig;
import org.auxin.network.shared.Sdca;
import org.auxin.network.train.ConfigResolver;
import org.auxin.network.train.FeatureGroups;
import org.auxin.network.train.LinearSolver;
import org.auxin.network.train.SparseRecipe;
import org.auxin.network.train.TableDetector;
import org.auxin.network.train.TableRecipe;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.TableLayout;

/** Settles {@code network.recipe=auto} by a look at the data, and says what it chose. */
record RecipeChoice(NetworkJob job, FitContext context, Dataset<?> data, FeatureColumn features) {
  private static final int SAMPLE_ROWS = 1000;
  private static final int SPARSITY_ROWS = 100;

  /** The report shows the importance of at most so many columns. */
  private static final int MAX_COLUMNS = 300;

  /** The user's settings, with the recipe named, and the solver if the model is linear. */
  Settings applied(Settings given, Shape input) {
    Optional<TableLayout> hashed = hashedTable();
    if (hashed.isPresent()) {
      requireSparse(given, hashed.get());
      return LinearSolver.chosen(
          given.with(NetworkOptions.RECIPE.key(), NetworkOptions.SPARSE), input.size());
    }
    if (context.resumesRunWithout(NetworkOptions.RECIPE)) {
      return given.has(NetworkOptions.RECIPE)
          ? given
          : given.with(NetworkOptions.RECIPE.key(), NetworkOptions.PLAIN);
    }
    if (!given.get(NetworkOptions.RECIPE).equals(Flag.AUTO)) {
      return LinearSolver.chosen(given, input.size());
    }
    TrainingConfig config = ConfigResolver.resolve(given);
    String recipe = input.positions() > 1 ? NetworkOptions.PLAIN : recipe(config, input.size());
    return LinearSolver.chosen(given.with(NetworkOptions.RECIPE.key(), recipe), input.size());
  }

  /** Hashed columns are too wide to be made dense. */
  private static void requireSparse(Settings given, TableLayout table) {
    String recipe = given.get(NetworkOptions.RECIPE);
    Optional<String> obstacle =
        List.of(Flag.AUTO, NetworkOptions.SPARSE).contains(recipe)
            ? SparseRecipe.obstacle(ConfigResolver.resolve(given))
            : Optional.of("network.recipe=" + recipe + " needs dense rows");
    if (obstacle.isPresent()) {
      throw UserException.of(
          "%s, but some columns hold sentences or very many categories. Change that, or leave them out with %s.",
          obstacle.get(),
          FlagSpelling.set("input.ignore", String.join(",", table.hashedColumns())));
    }
  }

  private String recipe(TrainingConfig config, int width) {
    if (TableRecipe.isOpen(config) && isTable(width)) {
      job.progress()
          .note(
              "Training with the defaults for tables; --set network.recipe=plain turns them off.");
      return NetworkOptions.TABLE;
    }
    if (width < SparseRecipe.MIN_WIDTH
        || !SparseRecipe.suits(RowBlocks.firstRows(data, features, width, SPARSITY_ROWS))) {
      return NetworkOptions.PLAIN;
    }
    Optional<String> obstacle = SparseRecipe.obstacle(config);
    obstacle.ifPresent(
        reason ->
            job.progress()
                .warn(
                    String.format(
                        Locale.ROOT,
                        "The rows are sparse, but %s, so each is expanded to all its %,d features, which is slow.",
                        reason,
                        width)));
    return obstacle.isPresent() ? NetworkOptions.PLAIN : NetworkOptions.SPARSE;
  }

  /** The table, if some of its columns are hashed. */
  Optional<TableLayout> hashedTable() {
    return features.spec().table().filter(table -> !table.hashedColumns().isEmpty());
  }

  long rows() {
    return features.spec().description().map(DataDescription::rows).orElseGet(data::count);
  }

  /** The partitions asked for, or else no more than the rows can keep busy. */
  int partitions(TrainingConfig config, int available, LongSupplier rows) {
    // Other shards place rows by the partitions, whose number is then part of what was asked for.
    if (job.arguments().get(CommonFlags.PARTITIONS) > 0
        || available == 1
        || !config.settings().get(NetworkOptions.SHARDS).equals("iid")) {
      return available;
    }
    int least = leastRowsPerPartition(config);
    return least == 0
        ? available
        : (int) Math.max(1, Math.min(available, rows.getAsLong() / least));
  }

  /** 0 where the method should have every core, however few the rows. */
  private static int leastRowsPerPartition(TrainingConfig config) {
    boolean ownStrategy = config.isGiven(MethodAxis.STRATEGY);
    if (config.optimizer() instanceof Sdca && !ownStrategy) {
      return LinearSolver.MIN_ROWS_PER_PARTITION;
    }
    if (TableRecipe.setsTraining(config)) {
      return TableRecipe.MIN_ROWS_PER_PARTITION;
    }
    return SparseRecipe.isChosen(config.settings()) && !ownStrategy
        ? SparseRecipe.MIN_ROWS_PER_PARTITION
        : 0;
  }

  /**
   * A table's columns by the reader's names, or else by those that Spark ML keeps, or by number.
   */
  FeatureGroups columns(int width) {
    FeatureGroups columns =
        FeatureGroups.of(
            features
                .spec()
                .table()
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
        features
            .spec()
            .table()
            .filter(
                table -> table.featureColumns().size() > 1 && table.featureColumns().size() < width)
            .isPresent();
    return TableDetector.isTable(
        RowBlocks.firstRows(data, features, width, SAMPLE_ROWS), hasCategories);
  }
}
