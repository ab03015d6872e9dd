package org.auxin.ml;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.error.UserException;
import org.auxin.rounds.Bundle;
import org.auxin.search.BadRowException;
import org.auxin.spark.search.StoredIndex;
import org.jspecify.annotations.Nullable;

/**
 * How a stored index names its rows. Ids that are not whole numbers lie in Parquet folders beside
 * the cells, one for each build or append.
 *
 * @param type null if rows are named by their positions
 * @param next the number after the greatest that a row has
 */
record StoredIds(@Nullable DataType type, long next, List<String> tables) {
  static final StoredIds NONE = new StoredIds(null, 0, List.of());

  static StoredIds of(Bundle bundle) {
    String type = bundle.text("type");
    return new StoredIds(
        type.isEmpty() ? null : DataType.fromJson(type),
        bundle.count("next"),
        bundle.text("tables").lines().toList());
  }

  /** The description of the index's input, with the layout of the file that it came from. */
  Bundle toBundle(String layout) {
    return new Bundle()
        .putText("layout", layout)
        .putText("type", type == null ? "" : type.json())
        .putCount("next", next)
        .putText("tables", String.join("\n", tables));
  }

  IdNames names(SparkSession spark, Path folder) {
    if (type == null || tables.isEmpty()) {
      return new IdNames(type, null);
    }
    String[] paths =
        tables.stream().map(table -> new Path(folder, table).toString()).toArray(String[]::new);
    return new IdNames(type, spark.read().schema(IdNames.schema(type)).parquet(paths));
  }

  /**
   * Refuses rows whose ids are of another kind than the index's, or that it has by name already.
   */
  void requireFits(IdNames added, IdNames present) {
    DataType theirs = added.type();
    boolean bothWhole =
        theirs != null && IdNames.isWhole(theirs) && (type == null || IdNames.isWhole(type));
    if (!bothWhole && !Objects.equals(type, theirs)) {
      throw UserException.of(
          "The index names its rows by %s, but the new rows are named by %s. Give them ids like the index's, with --id if the column has another name.",
          describe(type), describe(theirs));
    }
    Dataset<Row> numbers = added.numbers();
    Dataset<Row> known = present.numbers();
    if (numbers != null && known != null) {
      List<Row> repeated = numbers.join(known.select(IdNames.KEY), IdNames.KEY).takeAsList(1);
      if (!repeated.isEmpty()) {
        throw new BadRowException(
            repeated.get(0).getLong(1), SearchSession.INPUT, StoredIndex.REPEATED_ID);
      }
    }
  }

  /** Stores the ids of more rows, and describes all. */
  StoredIds plus(IdNames added, long greatest, Path folder) {
    List<String> all = new ArrayList<>(tables);
    Dataset<Row> numbers = added.numbers();
    if (numbers != null) {
      all.add("part-ids-" + UUID.randomUUID());
      numbers.write().parquet(new Path(folder, all.get(tables.size())).toString());
    }
    DataType theirs = added.type();
    boolean widens = theirs != null && next > 0 && !theirs.equals(type);
    return new StoredIds(
        widens ? DataTypes.LongType : theirs, Math.max(Math.max(1, next), greatest + 1), all);
  }

  private static String describe(@Nullable DataType type) {
    return type == null ? "position" : "ids of type " + type.simpleString();
  }
}
