package org.auxin.job.search;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.count;
import static org.apache.spark.sql.functions.isnan;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.not;
import static org.apache.spark.sql.functions.row_number;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.expressions.WindowSpec;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.FractionalType;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.search.Cutoff;
import org.auxin.search.SearchFlags;
import org.auxin.search.join.GroupAudit;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.SearchMetrics;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.IdText;
import org.auxin.spark.search.AttributeTable;
import org.auxin.spark.search.Search;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.UsableRows;
import org.auxin.spark.search.Vectors;
import org.jspecify.annotations.Nullable;

/**
 * The duplicates of some rows. The connected sets come first, and are the groups unless a row to
 * keep is named, chains are refused or there are old rows. Then each set is audited.
 */
final class Duplicates {
  final Side input;
  final UsableRows rows;
  final @Nullable OldRows old;
  final double within;

  private final SearchRequest request;
  private final SearchContext job;
  private final SparkSession spark;
  private final double recall;

  /** Every row as {@code id, group, keep}, by the connected sets. */
  private final Dataset<Row> sets;

  /** The copies of old rows, as {@code query, rank, id, distance} in a search's own units. */
  private final @Nullable Dataset<Row> copies;

  private @Nullable Dataset<Row> dropped;
  private boolean traced;

  Duplicates(Side input, UsableRows rows, @Nullable OldRows old, SearchSession session) {
    this.input = input;
    this.rows = rows;
    this.old = old;
    request = session.request;
    job = session.job;
    spark = input.data().sparkSession();
    within = request.arguments().get(SearchFlags.WITHIN);
    recall = request.arguments().get(SearchFlags.RECALL);
    order(); // A column that is missing is refused before the search.
    sets = ResultFrames.groups(spark, new Search(recall, job).components(rows, within));
    copies = old == null ? null : copiesOf(old);
  }

  /** Every row as {@code id, group, keep}. */
  Dataset<Row> groups() {
    if (!changesGroups()) {
      return input.names().restore(input.names().restore(carried(sets), "id"), "group");
    }
    Dataset<Row> gone = dropped(old != null, false);
    if (old != null) {
      warnOfSharedIds(gone, old.names());
    }
    job.metrics().groupSizes = new TreeMap<>();
    job.phase(
            "group",
            () ->
                gone.groupBy("group", "groupIsOld")
                    .agg(count(lit(1)).as("rows"))
                    .groupBy("rows")
                    .count()
                    .collectAsList())
        .forEach(size -> job.metrics().groupSizes.put(size.getLong(0) + 1, size.getLong(1)));
    Dataset<Row> all =
        sets.select("id")
            .join(gone.select("id", "group", "groupIsOld"), new String[] {"id"}, "left")
            .select(
                col("id"),
                coalesce(col("group"), col("id")).as("group"),
                col("group").isNull().as("keep"),
                coalesce(col("groupIsOld"), lit(false)).as("groupIsOld"));
    return input.names().restore(restored(carried(all), "group"), "id");
  }

  /** Every dropped row as {@code id, match, distance}. */
  Dataset<Row> matches() {
    if (job.metrics().closed) {
      throw new UserException(
          "The result is closed, so its matches can no longer be worked out. Ask for them first.");
    }
    return input
        .names()
        .restore(
            restored(dropped(true, false).select("id", "match", "distance", "matchIsOld"), "match"),
            "id");
  }

  /**
   * The dropped rows by their numbers, as {@link ResultFrames#dropped} has them, computed and
   * cached.
   *
   * @param tracing whether the rows of a chain need their matches
   * @param mayLack whether groups that are too large for a task may be left out
   */
  synchronized Dataset<Row> dropped(boolean tracing, boolean mayLack) {
    boolean chains = !request.arguments().get(SearchFlags.NO_CHAINS);
    if (dropped != null && (traced || !tracing)) {
      return dropped;
    }
    Vectors members =
        rows.rows()
            .under(AttributeTable.of(members(), null, input.name(), true, false, job.inner()));
    Blocks<List<GroupAudit.Dropped>> audited =
        new Search(recall, job.inner())
            .audit(members, within, chains, tracing, mayLack)
            .cache("dropped rows", job.results());
    Failures.unwrapped(audited::count);
    Dataset<Row> found = ResultFrames.dropped(spark, audited, members.metric().unit());
    if (!mayLack) {
      dropped = found;
      traced = tracing || !chains;
    }
    return found;
  }

  /** A group that is the id of both an old row and a new one does not tell which it means. */
  private void warnOfSharedIds(Dataset<Row> gone, IdNames earlier) {
    BiFunction<IdNames, Dataset<Row>, Dataset<Row>> spelt =
        (names, ids) -> names.restore(ids, "id").select(IdText.of(col("id"), names.shown()));
    long shared =
        job.phase(
            "group",
            () ->
                spelt
                    .apply(earlier, gone.where(col("groupIsOld")).select(col("group").as("id")))
                    .intersect(spelt.apply(input.names(), sets.select("id")))
                    .count());
    if (shared > 0) {
      job.warn(
          "Some groups are the id of both an old row and a new one: %,d. If the batch was added before, all is well; otherwise give the new rows ids of their own.",
          shared);
    }
  }

  private boolean changesGroups() {
    return old != null || request.arguments().get(SearchFlags.NO_CHAINS) || order().isPresent();
  }

  private Dataset<Row> carried(Dataset<Row> groups) {
    return CarriedColumns.addTo(groups, "id", input, "", request);
  }

  private Dataset<Row> copiesOf(OldRows earlier) {
    SearchContext inner = job.inner();
    Blocks<byte[]> tables =
        job.phase(
            "search old rows",
            () ->
                earlier
                    .search()
                    .of(
                        rows.rows(),
                        Cutoff.nearestWithin(1, rows.rows().metric().inner(within)),
                        recall,
                        inner));
    // Two searches make the result, and the one that misses more gives its recall.
    SearchMetrics theirs = inner.metrics();
    if (theirs.basis != SearchMetrics.Basis.EXACT
        && theirs.chosen.recall() <= job.metrics().recall()) {
      job.metrics().basis = theirs.basis;
      job.metrics().chosen = theirs.chosen;
      job.metrics().curve = List::of;
    }
    return ResultFrames.neighbours(spark, tables.map(NeighbourTable::unpack), 1);
  }

  /** The column that chooses the row to keep. A NaN counts as a gap. */
  private Optional<Column> order() {
    Flag<String> flag =
        request.column(SearchFlags.KEEP_MAX).isPresent()
            ? SearchFlags.KEEP_MAX
            : SearchFlags.KEEP_MIN;
    return request
        .column(flag)
        .map(name -> SearchColumns.plain(input.data().schema(), name, flag, input.name()))
        .map(
            field -> {
              Column values = FeatureColumn.named(field.name());
              return field.dataType() instanceof FractionalType
                  ? when(not(isnan(values)), values)
                  : values;
            });
  }

  /**
   * The rows of the sets that have something to decide, with the attributes of {@link GroupAudit}.
   */
  private Dataset<Row> members() {
    Dataset<Row> all =
        input.addTo(
            sets.select("id", "group"),
            "id",
            order().map(values -> Map.of("value", values)).orElse(Map.of()));
    UDF1<@Nullable Double, @Nullable Long> bits =
        distance -> distance == null ? null : Double.doubleToLongBits(distance);
    all =
        copies == null
            ? all.withColumn("old", lit(null).cast(DataTypes.LongType))
                .withColumn("bits", col("old"))
            : all.join(
                copies.select(
                    col("query").as("id"),
                    col("id").as("old"),
                    udf(bits, DataTypes.LongType).apply(col("distance")).as("bits")),
                new String[] {"id"},
                "left");
    Column value =
        order().isEmpty()
            ? col("id")
            : request.column(SearchFlags.KEEP_MAX).isPresent()
                ? col("value").desc_nulls_last()
                : col("value").asc_nulls_last();
    WindowSpec set = Window.partitionBy("group");
    return all.select(
            col("id"),
            col("group"),
            row_number().over(set.orderBy(value, col("id"))).cast(DataTypes.LongType).as("rank"),
            col("old"),
            col("bits"),
            count(lit(1)).over(set).as("rows"))
        .where(col("rows").gt(1).or(col("old").isNotNull()))
        .drop("rows");
  }

  /**
   * Turns a column's numbers into the ids of new rows or, where the column beside it says so, of
   * old ones.
   */
  private Dataset<Row> restored(Dataset<Row> results, String name) {
    String flag = name + "IsOld";
    if (old == null) {
      return input.names().restore(results.drop(flag), name);
    }
    DataType ours = input.names().shown();
    DataType theirs = old.names().shown();
    DataType both =
        ours.equals(theirs)
            ? ours
            : IdNames.isWhole(ours) && IdNames.isWhole(theirs)
                ? DataTypes.LongType
                : DataTypes.StringType;
    BiFunction<IdNames, Column, Dataset<Row>> part =
        (names, chosen) ->
            names
                .restore(results.where(chosen).drop(flag), name)
                .withColumn(
                    name,
                    both.equals(DataTypes.StringType)
                        ? IdText.of(col(name), names.shown())
                        : col(name).cast(both));
    return part.apply(input.names(), col(flag).equalTo(false))
        .union(part.apply(old.names(), col(flag)));
  }
}
