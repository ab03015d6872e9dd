package org.auxin.bench;

import static org.apache.spark.sql.functions.col;
import static org.auxin.bench.Bench.print;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.spark.ml.feature.BucketedRandomProjectionLSH;
import org.apache.spark.ml.feature.BucketedRandomProjectionLSHModel;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.expressions.Window;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;

/**
 * A top-100 join beside MLlib's bucketed random projections, from the same cached ML Vectors.
 *
 * <p>MLlib gets every advantage: the tables and the bucket length with which these very queries
 * reach the recall in the fewest collisions, and the least distance threshold that loses no true
 * neighbour. Auxin then reranks as many rows as it needs to match MLlib's recall.
 */
final class JoinBaselines {
  private static final int ROWS =
      Integer.getInteger("auxin.join-rows", Scores.SMALL ? 3000 : 100_000);
  private static final int QUERIES =
      Integer.getInteger("auxin.join-queries", Scores.SMALL ? 20 : 100);
  private static final double RECALL = 0.9;
  private static final int MAX_TABLES = 12;

  /** With buckets this short, a hash is the projection itself. */
  private static final double FINE = 1e-3;

  private final Sift sift = Scores.SMALL ? Sift.small() : Sift.large();
  private final Dataset<Row> base = vectors(sift.base(), ROWS);
  private final Dataset<Row> queries = vectors(sift.queries(), QUERIES);

  /** Settings of MLlib's, with what they would find and the pairs that its join would compare. */
  private record Buckets(int tables, double length, double recall, long collisions) {}

  void run(Scores scores) {
    HashModel model = new HashEstimator().fit(base);
    Dataset<Row> truth = model.searchExactly(base, queries, Sift.K).cache();
    double threshold = Math.sqrt(truth.agg(functions.max("distance")).head().getDouble(0)) * 1.0001;
    Buckets buckets = cheapest(truth.select("query", "id").collectAsList());
    print("MLlib's best settings: %s", buckets);

    BucketedRandomProjectionLSHModel lsh = lsh(buckets.tables, buckets.length);
    // Both sides are timed warm.
    join(lsh, queries.where("id < 3"), threshold).collectAsList();
    Dataset<Row> theirs = join(lsh, queries, threshold).cache();
    double theirSeconds = Bench.seconds(theirs::count);
    double recall = Sift.overlap(theirs, truth);
    IntToDoubleFunction recallAt =
        rerank -> Sift.overlap(model.setRerank(rerank).search(base, queries, Sift.K), truth);
    double ourRecall = recallAt.applyAsDouble(minRerank(recallAt, recall));
    print("Recall: MLlib %.3f; Auxin %.3f, reranking %d", recall, ourRecall, model.getRerank());

    double ours = Bench.warmSeconds(5, () -> model.search(base, queries, Sift.K).collectAsList());
    String work = "top-100 join of " + QUERIES + " by " + ROWS + " at equal recall";
    scores.add(Scores.Row.timed(work, "MLlib's LSH", 20), ours, theirSeconds);
    scores.add(
        Scores.Row.timed("the same, with the training of the codes", "MLlib's LSH", Scores.NONE),
        ours + Bench.metric(model, "trainSeconds"),
        theirSeconds);
    List.of(base, queries, truth, theirs).forEach(Dataset::unpersist);
  }

  /** The shortest list, to within a twentieth, that reaches a recall. */
  private static int minRerank(IntToDoubleFunction recallAt, double recall) {
    int tooFew = Sift.K - 1;
    int enough = Sift.K;
    while (recallAt.applyAsDouble(enough) < recall) {
      tooFew = enough;
      enough *= 2;
    }
    while (enough - tooFew > enough / 20) {
      int middle = (tooFew + enough) / 2;
      if (recallAt.applyAsDouble(middle) < recall) {
        tooFew = middle;
      } else {
        enough = middle;
      }
    }
    return enough;
  }

  private BucketedRandomProjectionLSHModel lsh(int tables, double length) {
    return new BucketedRandomProjectionLSH()
        .setInputCol("features")
        .setOutputCol("hashes")
        .setNumHashTables(tables)
        .setBucketLength(length)
        .setSeed(1)
        .fit(base);
  }

  private Dataset<Row> join(
      BucketedRandomProjectionLSHModel lsh, Dataset<Row> asked, double threshold) {
    return lsh.approxSimilarityJoin(asked, base, threshold, "distance")
        .select(col("datasetA.id").as("query"), col("datasetB.id").as("id"), col("distance"))
        .withColumn(
            "rank",
            functions.row_number().over(Window.partitionBy("query").orderBy("distance", "id")))
        .where(col("rank").leq(Sift.K));
  }

  /** Fewer tables are the first of these many, as MLlib draws their directions in turn. */
  private Buckets cheapest(List<Row> truth) {
    BucketedRandomProjectionLSHModel fine = lsh(MAX_TABLES, FINE);
    double[][] stored = projections(fine, base);
    double[][] asked = projections(fine, queries);
    List<Buckets> all = new ArrayList<>();
    for (double length = 4; length < 1000; length *= 1.1) {
      boolean[] found = new boolean[truth.size()];
      long collisions = 0;
      for (int table = 0; table < MAX_TABLES; table++) {
        int[] rows = buckets(stored, table, length);
        int[] wanted = buckets(asked, table, length);
        for (int bucket : wanted) {
          collisions += Arrays.stream(rows).filter(other -> other == bucket).count();
        }
        for (int i = 0; i < found.length; i++) {
          found[i] |= wanted[(int) truth.get(i).getLong(0)] == rows[(int) truth.get(i).getLong(1)];
        }
        double recall =
            (double) IntStream.range(0, found.length).filter(i -> found[i]).count() / found.length;
        all.add(new Buckets(table + 1, length, recall, collisions));
      }
    }
    return all.stream()
        .filter(buckets -> buckets.recall >= RECALL)
        .min(Comparator.comparingLong(Buckets::collisions))
        .orElseThrow();
  }

  private static int[] buckets(double[][] projections, int table, double length) {
    return Arrays.stream(projections)
        .mapToInt(row -> (int) Math.floor(row[table] / length))
        .toArray();
  }

  private static double[][] projections(BucketedRandomProjectionLSHModel fine, Dataset<Row> rows) {
    return fine.transform(rows).orderBy("id").select("hashes").collectAsList().stream()
        .map(
            row ->
                row.<Vector>getList(0).stream().mapToDouble(hash -> hash.apply(0) * FINE).toArray())
        .toArray(double[][]::new);
  }

  private static Dataset<Row> vectors(Dataset<Row> read, int count) {
    Column features =
        read.schema().apply("features").dataType().equals(DataTypes.BinaryType)
            ? Images.asVector(col("features"), 1)
            : org.apache.spark.ml.functions.array_to_vector(col("features"));
    Dataset<Row> vectors =
        read.where(col("id").lt(count))
            .select(col("id"), features.as("features"))
            .repartition(2)
            .cache();
    vectors.count();
    return vectors;
  }
}
