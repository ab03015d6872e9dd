package org.auxin.job.search;

import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Attributes;
import org.auxin.search.SearchFlags;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.search.AttributeTable;
import org.auxin.spark.search.SearchContext;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/**
 * Turns {@code --same}, {@code --different} and {@code --exclude} into the attributes of a side's
 * rows. A value stands for a 64-bit hash of its text, and an empty one counts as a value too.
 */
record Conditions(SearchRequest request, SearchContext job) {
  private static final long GAP = 2;

  /** The table of a side whose rows only answer, or null if no condition looks at them. */
  @Nullable AttributeTable ofBase(Side base) {
    return isGrouped() || isLabelled() ? table(base.fields(values(base)), null, base.name()) : null;
  }

  /**
   * The table of the queries, or null if there are no conditions.
   *
   * @param base the ids of the rows that they search
   */
  @Nullable AttributeTable ofQueries(Side queries, IdNames base, @Nullable Dataset<?> excluded) {
    if (excluded == null) {
      return ofBase(queries);
    }
    // With nothing to look up in the DataFrame, the rows' ids are at hand in their cache.
    Dataset<Row> fields =
        isGrouped() || isLabelled()
            ? queries.fields(values(queries))
            : blank(queries.data().sparkSession(), queries.vectors().pieces().map(RowBlock::ids));
    return excluding(fields, queries.names(), base, excluded, queries.name());
  }

  /** The table of an index's rows in a self-join. */
  AttributeTable ofIndex(OpenIndex index, Dataset<?> excluded) {
    return excluding(
        blank(index.spark, index.stored.ids()),
        index.names(),
        index.names(),
        excluded,
        SearchSession.BASE);
  }

  private AttributeTable excluding(
      Dataset<Row> fields, IdNames queries, IdNames base, Dataset<?> excluded, String side) {
    Dataset<Row> pairs = excluded.select(column(excluded, "query"), column(excluded, "id"));
    AttributeTable table = table(fields, base.number(queries.number(pairs, "query"), "id"), side);
    if (table.excluded() == 0 && !pairs.isEmpty()) {
      job.warn(
          "No pair of --exclude names both a query and a row of the base, so nothing is excluded. Check that its columns query and id hold their ids.");
    }
    return table;
  }

  private static Column column(Dataset<?> pairs, String name) {
    StructField field =
        SearchColumns.find(pairs.schema(), name)
            .orElseThrow(
                () ->
                    UserException.of(
                        "--exclude takes a table with the columns query and id, but this one has %s. Rename its columns.",
                        String.join(", ", pairs.columns())));
    return FeatureColumn.named(field.name()).as(name);
  }

  private static Dataset<Row> blank(SparkSession spark, Blocks<long[]> ids) {
    return ResultFrames.numbers(spark, ids)
        .select(
            functions.col(IdNames.NUMBER), functions.lit(0L), functions.lit(Attributes.NO_LABEL));
  }

  private AttributeTable table(Dataset<Row> fields, @Nullable Dataset<Row> pairs, String side) {
    AttributeTable table =
        AttributeTable.of(fields, pairs, side, isGrouped(), isLabelled() || pairs != null, job);
    warnOfGaps(table, SearchFlags.SAME, Attributes.GROUP, "match only each other");
    warnOfGaps(table, SearchFlags.DIFFERENT, Attributes.LABEL, "never match each other");
    return table;
  }

  private void warnOfGaps(AttributeTable table, Flag<String> flag, int place, String effect) {
    Optional<String> column = request.column(flag);
    long gaps = column.isEmpty() ? 0 : table.count(place, GAP);
    if (gaps > 0) {
      job.warn(
          "Column %s is empty in %s of %s. Such rows %s.",
          column.get(), Wording.count(gaps, "row"), table.side(), effect);
    }
  }

  private List<Column> values(Side side) {
    return List.of(hashed(side, SearchFlags.SAME), hashed(side, SearchFlags.DIFFERENT));
  }

  /** The hashes are odd, so that none is a gap or {@link Attributes#NO_LABEL}. */
  private Column hashed(Side side, Flag<String> flag) {
    return request
        .column(flag)
        .map(
            name ->
                SearchColumns.spelt(
                    SearchColumns.plain(side.data().schema(), name, flag, side.name())))
        .map(
            text ->
                functions
                    .when(text.isNull().or(text.equalTo("")), GAP)
                    .otherwise(functions.xxhash64(text).bitwiseOR(1L)))
        .orElse(functions.lit(Attributes.NO_LABEL));
  }

  private boolean isGrouped() {
    return request.column(SearchFlags.SAME).isPresent();
  }

  private boolean isLabelled() {
    return request.column(SearchFlags.DIFFERENT).isPresent();
  }
}
