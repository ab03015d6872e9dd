package org.auxin.job.search;

import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.storage.StorageLevel;
import org.auxin.error.UserException;
import org.auxin.hashing.Codes;
import org.auxin.hashing.search.SearchPlan;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.columnar.FrameTable;
import org.auxin.job.ColumnName;
import org.auxin.job.hash.HashCodes;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.search.NeighbourJoin;
import scala.Option;
import scala.math.BigInt;

/**
 * A top-k join of two DataFrames by a hash model's codes.
 *
 * @param queryColumn the column that names the queries; if empty, that of the base
 */
public record HashSearch(
    HashCodes model, ColumnName idColumn, String queryColumn, SearchPlan plan) {
  /** The base holds vectors, or their codes. */
  public Dataset<Row> join(Dataset<?> base, Dataset<?> queries) {
    Progress progress = model.input().progress();
    RowIds baseIds =
        new RowIds(
            base, new SearchColumns(base.schema(), SearchSession.BASE, progress).ids(idColumn));
    RowIds queryIds =
        new RowIds(
            queries,
            new SearchColumns(queries.schema(), SearchSession.QUERIES, progress)
                .queryIds(queryColumn, idColumn.name()));

    Blocks<NeighbourTable> lists =
        NeighbourJoin.search(
            plan, stored(base, baseIds), vectors(queries, queryIds), knownRows(queries));
    Dataset<Row> found = ResultFrames.neighbours(base.sparkSession(), lists, 1);
    // Once Spark's planner knows that there is one partition, it sorts and groups with no shuffle.
    found = lists.partitions() == 1 ? found.coalesce(1) : found;
    return baseIds.restore(queryIds.restore(found, "query"), "id");
  }

  /** The rows of a cached DataFrame, and infinity for any other. */
  private static double knownRows(Dataset<?> data) {
    if (data.storageLevel().equals(StorageLevel.NONE())) {
      return Double.POSITIVE_INFINITY;
    }
    // A DataFrame keeps its first look at the cache for good, so a new one does the looking.
    Option<BigInt> rows =
        data.alias("queries").queryExecution().withCachedData().stats().rowCount();
    return rows.isDefined() ? rows.get().doubleValue() : Double.POSITIVE_INFINITY;
  }

  private JavaRDD<RowBlock> vectors(Dataset<?> data, RowIds ids) {
    return HashCodes.usable(
        ids.read(model.input().in(data.schema()), plan.model().width()),
        plan.model().scaling().metric());
  }

  private JavaRDD<RowBlock> stored(Dataset<?> base, RowIds ids) {
    boolean hasCodes =
        has(base, model.column())
            && base.schema().apply(model.column()).dataType().equals(DataTypes.BinaryType);
    if (!plan.needsVectors()) {
      return hasCodes ? codes(base, ids) : NeighbourJoin.encode(plan.model(), vectors(base, ids));
    }
    if (hasCodes
        && !has(base, model.input().vectors())
        && !FrameTable.fits(base.schema(), model.input().spec())) {
      throw new UserException(
          "Exact distances need the base's vectors, but it holds only codes. Give the vectors as the"
              + " base, or search without --rerank.");
    }
    return vectors(base, ids);
  }

  private JavaRDD<RowBlock> codes(Dataset<?> base, RowIds ids) {
    StructField field = base.schema().apply(model.column());
    FeatureSource codes = FeatureSource.unlabelled(base, field.name(), "", Progress.SILENT);
    int bytes = Codes.bytesFor(plan.model().bits());
    boolean ours = model.made(field).orElseGet(() -> codes.width(base) == bytes);
    if (!ours) {
      throw new UserException(
          "The base's codes were made by another model. Encode the base again with this one, or"
              + " search with the model that encoded it.");
    }
    return ids.read(codes, bytes);
  }

  private static boolean has(Dataset<?> data, String column) {
    return data.schema().getFieldIndex(column).isDefined();
  }
}
