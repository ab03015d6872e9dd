package org.auxin.job.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.error.UserException;
import org.auxin.rounds.Bundle;
import org.auxin.spark.search.IndexManifest;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/**
 * The ids of a stored index's rows. Ids that are not whole numbers lie in Parquet folders beside
 * the cells, one for each build or change. A deleted id stays there until a compaction.
 *
 * @param type null if rows are named by their positions
 * @param next the number after the greatest that a row has
 * @param checksums that of each file of the tables; empty in an index from an early release
 */
record StoredIds(
    @Nullable DataType type, long next, List<String> tables, SortedMap<String, Long> checksums) {
  static final StoredIds NONE = new StoredIds(null, 0, List.of(), new TreeMap<>());

  static StoredIds of(Bundle bundle) {
    String type = bundle.text("type");
    SortedMap<String, Long> checksums = new TreeMap<>();
    if (bundle.has("checksums")) {
      List<String> files = bundle.text("files").lines().toList();
      long[] values = bundle.longs("checksums");
      for (int i = 0; i < values.length; i++) {
        checksums.put(files.get(i), values[i]);
      }
    }
    return new StoredIds(
        type.isEmpty() ? null : DataType.fromJson(type),
        bundle.count("next"),
        bundle.text(IndexManifest.ID_TABLES).lines().toList(),
        checksums);
  }

  /** The description of the index's input, with the spec of the file that it came from. */
  Bundle toBundle(InputSpec spec) {
    return new Bundle()
        .putText("layout", spec.toJson())
        .putText("type", type == null ? "" : type.json())
        .putCount("next", next)
        .putText(IndexManifest.ID_TABLES, String.join("\n", tables))
        .putText("files", String.join("\n", checksums.keySet()))
        .put("checksums", checksums.values().stream().mapToLong(Long::longValue).toArray());
  }

  /**
   * The first of the tables' files that is missing, changed or foreign, or all the tables if they
   * have no checksums and do not hold an id for each of the index's rows.
   *
   * @param found the files that the tables have now
   */
  Optional<String> damage(IdFiles files, List<String> found, long rows) {
    if (checksums.isEmpty()) {
      return tables.stream()
          .filter(table -> found.stream().noneMatch(file -> file.startsWith(table + "/")))
          .findFirst()
          .or(
              () ->
                  files.rows(found) == rows
                      ? Optional.empty()
                      : Optional.of("a file in " + String.join(" or ", tables)));
    }
    SortedMap<String, Long> now = files.checksums(found);
    return Stream.concat(checksums.keySet().stream(), found.stream())
        .filter(file -> !Objects.equals(now.get(file), checksums.get(file)))
        .findFirst();
  }

  IdNames names(SparkSession spark, Path folder) {
    if (type == null || tables.isEmpty()) {
      return new IdNames(type, null);
    }
    String[] paths =
        tables.stream().map(table -> new Path(folder, table).toString()).toArray(String[]::new);
    return new IdNames(type, spark.read().schema(IdNames.schema(type)).parquet(paths));
  }

  /** Refuses rows whose ids are of another kind than the index's. */
  void requireFits(@Nullable DataType theirs) {
    boolean bothWhole =
        theirs != null && IdNames.isWhole(theirs) && (type == null || IdNames.isWhole(type));
    if (next > 0 && !bothWhole && !Objects.equals(type, theirs)) {
      throw UserException.of(
          "The index names its rows by %s, but the new rows are named by %s. Give them ids like the index's, with --id if the column has another name.",
          describe(type), describe(theirs));
    }
  }

  /** The same with checksums, which take over from counting once rows can be deleted. */
  StoredIds checked(IdFiles files) throws IOException {
    return tables.isEmpty() || !checksums.isEmpty()
        ? this
        : new StoredIds(type, next, tables, files.checksums(files.list(tables)));
  }

  /** Stores just the ids that have these numbers, in a new table if they need one. */
  StoredIds only(IdNames present, Dataset<Row> live, String table, IdFiles files)
      throws IOException {
    Dataset<Row> numbers = present.numbers();
    if (numbers == null) {
      return this;
    }
    files.write(
        table,
        numbers
            .join(live, new String[] {IdNames.NUMBER}, "left_semi")
            .select(IdNames.KEY, IdNames.NUMBER));
    return new StoredIds(type, next, List.of(table), files.checksums(files.list(List.of(table))));
  }

  /** Stores the ids of more rows in a new table, if they need one, and describes all. */
  StoredIds plus(IdNames added, long greatest, String table, IdFiles files) throws IOException {
    List<String> all = new ArrayList<>(tables);
    SortedMap<String, Long> sums = new TreeMap<>(checked(files).checksums);
    Dataset<Row> numbers = added.numbers();
    if (numbers != null) {
      all.add(table);
      files.write(table, numbers.where(functions.col(IdNames.NUMBER).geq(next)));
      sums.putAll(files.checksums(files.list(List.of(table))));
    }

    DataType theirs = added.type();
    boolean widens = theirs != null && next > 0 && !theirs.equals(type);
    return new StoredIds(
        widens ? DataTypes.LongType : theirs, Math.max(Math.max(1, next), greatest + 1), all, sums);
  }

  private static String describe(@Nullable DataType type) {
    return type == null ? "position" : "ids of type " + type.simpleString();
  }
}
