package org.auxin.job.evaluate;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.count;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.when;

import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * The quality of a search.
 *
 * @param precision the share of the k true neighbours that are among the k retrieved
 * @param recall the share of queries whose one nearest neighbour is among the k retrieved, which is
 *     the recall@k of the nearest-neighbour literature; the other two are the same for the first
 *     ranks
 */
public record RetrievalMetrics(
    double precision, double recall, double recallAt1, double recallAt10, long queries) {
  /** Both tables have the columns query, rank and id. */
  public static RetrievalMetrics of(Dataset<Row> found, Dataset<Row> truth) {
    Column retrieved = col("rank").isNotNull();
    Column nearest = col("trueRank").equalTo(1);
    Row counts =
        truth
            .select(col("query"), col("id"), col("rank").as("trueRank"))
            .join(found.select("query", "id", "rank"), new String[] {"query", "id"}, "left")
            .agg(
                count(lit(1)),
                count(when(retrieved, 1)),
                count(when(nearest, 1)),
                count(when(nearest.and(retrieved), 1)),
                count(when(nearest.and(col("rank").leq(1)), 1)),
                count(when(nearest.and(col("rank").leq(10)), 1)))
            .head();
    double queries = (double) counts.getLong(2);
    return new RetrievalMetrics(
        (double) counts.getLong(1) / (double) counts.getLong(0),
        (double) counts.getLong(3) / queries,
        (double) counts.getLong(4) / queries,
        (double) counts.getLong(5) / queries,
        counts.getLong(2));
  }
}
