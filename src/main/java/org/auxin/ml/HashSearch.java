package org.auxin.ml;

import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.storage.StorageLevel;
import org.auxin.error.UserException;
import org.auxin.hashing.Codes;
import org.auxin.hashing.search.RankingFlags;
import org.auxin.hashing.search.SearchPlan;
import org.auxin.math.Matrix;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Metric;
import org.auxin.search.VectorScaling;
import org.auxin.search.flat.Neighbours;
import org.auxin.spark.Failures;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.search.NeighbourJoin;
import scala.Option;
import scala.math.BigInt;

/** One top-k join of two DataFrames, under a model's params. */
record HashSearch(HashModel model, SearchPlan plan) {
  Dataset<Row> join(Dataset<?> base, Dataset<?> queries) {
    Progress progress =
        new CallerMessages(RankingFlags.ALL)
            .naming("--query-id", "queryIdCol")
            .progress(HashModel.class, false);
    SearchColumns ofBase = new SearchColumns(base.schema(), SearchSession.BASE, progress);
    SearchColumns ofQueries = new SearchColumns(queries.schema(), SearchSession.QUERIES, progress);
    RowIds baseIds = new RowIds(base, ofBase.ids(model.getIdCol(), model.isSet(model.idCol())));
    RowIds queryIds =
        new RowIds(queries, ofQueries.queryIds(model.getQueryIdCol(), model.getIdCol()));

    JavaRDD<Neighbours> lists =
        NeighbourJoin.search(
            plan, stored(base, baseIds), vectors(queries, queryIds), knownRows(queries));
    Dataset<Row> found = ResultFrames.shortlists(base.sparkSession(), lists);
    // Once Spark's planner knows that there is one partition, it sorts and groups with no shuffle.
    found = lists.getNumPartitions() == 1 ? found.coalesce(1) : found;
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
    return usable(
        ids.read(FeatureColumn.of(data.schema(), model.getFeaturesCol()), model.numFeatures()),
        plan.model().scaling().metric());
  }

  /** The same rows, but under cosine a vector of zeros is refused by its number. */
  static JavaRDD<RowBlock> usable(JavaRDD<RowBlock> pieces, Metric metric) {
    if (metric != Metric.COSINE) {
      return pieces;
    }
    return pieces.map(
        piece -> {
          Matrix vector = new Matrix(1, piece.rows().width());
          for (int row = 0; row < piece.count(); row++) {
            piece.rows().copy(row, vector);
            if (vector.squaredNorm(0) == 0) {
              throw VectorScaling.zeroVector("Row " + piece.ids()[row]);
            }
          }
          return piece;
        });
  }

  private JavaRDD<RowBlock> stored(Dataset<?> base, RowIds ids) {
    boolean hasCodes =
        has(base, model.getOutputCol())
            && base.schema().apply(model.getOutputCol()).dataType().equals(DataTypes.BinaryType);
    if (!plan.needsVectors()) {
      return hasCodes ? codes(base, ids) : NeighbourJoin.encode(plan.model(), vectors(base, ids));
    }
    if (hasCodes && !has(base, model.getFeaturesCol())) {
      throw new UserException(
          "Exact distances need the base's vectors, but it holds only codes. Give the vectors as the"
              + " base, or search without --rerank.");
    }
    return vectors(base, ids);
  }

  private JavaRDD<RowBlock> codes(Dataset<?> base, RowIds ids) {
    StructField field = base.schema().apply(model.getOutputCol());
    FeatureColumn codes = FeatureColumn.of(base.schema(), field.name());
    int bytes = Codes.bytesFor(model.bits());
    Metadata metadata = field.metadata();
    boolean ours =
        metadata.contains(HashModel.ENCODED_BY)
            ? metadata.getString(HashModel.ENCODED_BY).equals(model.fingerprint())
            : Failures.unwrapped(() -> RowBlocks.width(base, codes)) == bytes;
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
