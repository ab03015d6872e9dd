package org.auxin.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.TestSpark;
import org.auxin.math.SyntheticVectors;
import org.auxin.ml.Frames;
import org.auxin.ml.KMeansEstimator;
import org.auxin.ml.KMeansModel;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.SearchResult;
import org.auxin.spark.rdd.StageTotals;

/**
 * Self-joins and k-means from 100,000 rows on. A join's time is the whole warm job, from the file
 * to Parquet.
 */
public final class JoinsBenchmark {
  static final StructType VECTORS =
      new StructType()
          .add("id", DataTypes.LongType)
          .add("features", DataTypes.createArrayType(DataTypes.FloatType, false));

  private static final String[] PARTS = {
    "sift", "glosses", "patches", "growth", "shuffle", "plan", "cluster"
  };
  private static final int SHARDS = 200;
  private static final int CENTRES = 10_000;

  private final Scores scores = new Scores();

  private JoinsBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    JoinsBenchmark benchmark = new JoinsBenchmark();
    try {
      Bench.runAll(arguments, PARTS, benchmark::run);
    } finally {
      benchmark.scores.printTable();
    }
  }

  private void run(String part) throws IOException, InterruptedException {
    switch (part) {
      case "sift" -> race(VectorSet.sift(false), 2);
      case "glosses" -> race(VectorSet.glosses(), 1.5);
      case "patches" -> race(VectorSet.patches(true), 2);
      case "growth" -> growth();
      case "shuffle" -> shuffle();
      case "plan" -> plan();
      case "cluster" -> cluster();
      case "generated" -> generated();
      case "billion" -> BillionRows.run();
      default -> throw Bench.unknown(part);
    }
  }

  private void race(VectorSet set, double target) throws IOException, InterruptedException {
    Dataset<Row> base = set.base(TestSpark.local());
    Bench.print(
        "%s: true recall %.3f", set.name(), set.recallOf(set.join().selfJoin(base), base, true));
    warm(set);
    scores.interleave(
        Scores.Row.timed(
            "self-join, " + set.name(), "the quicker of FAISS and pynndescent", target),
        () -> seconds(set),
        () ->
            Math.min(
                set.baseline("knn_faiss.py", "self"), set.baseline("knn_nndescent.py", "self")));
  }

  private void growth() throws IOException, InterruptedException {
    VectorSet all = VectorSet.patches(true);
    VectorSet tenth = VectorSet.patches(false);
    warm(tenth);
    scores.interleave(
        Scores.Row.timed("self-join, a million patches", "13 joins of 100,000", 1),
        () -> seconds(all),
        () -> 13 * seconds(tenth));
  }

  private static void shuffle() throws IOException, InterruptedException {
    VectorSet set = VectorSet.patches(true);
    SparkSession spark = TestSpark.local();
    long bytes =
        Frames.onCores(
                SHARDS,
                () ->
                    StageTotals.of(
                        spark.sparkContext(),
                        () -> set.join().setVerbose(true).selfJoin(set.base(spark)).close()))
            .shuffledBytes();
    Bench.print(
        "A million patches in %d shards: %,d MB shuffled, %.2f times the vectors",
        SHARDS, bytes / 1_000_000, bytes / 1.2e9);
  }

  private static void plan() throws IOException, InterruptedException {
    for (VectorSet set : List.of(VectorSet.sift(false), VectorSet.patches(true))) {
      // The join comes after the plan, and so would be spared the warming up that a cold plan
      // counts.
      warm(set);
      double predicted = set.join().plan(set.base(TestSpark.local()), null, 0).seconds(2);
      double measured = seconds(set);
      Bench.print(
          "%s: predicted %.1f s, measured %.1f s, %+.0f%%",
          set.name(), predicted, measured, 100 * (predicted / measured - 1));
    }
  }

  private void cluster() throws IOException, InterruptedException {
    VectorSet set = VectorSet.patches(true);
    Path output = set.scratch("clusters");
    double[] error = new double[1];
    double ours =
        Bench.seconds(
            () -> {
              Dataset<Row> rows = set.base(TestSpark.local());
              KMeansModel model = new KMeansEstimator().setK(CENTRES).setVerbose(true).fit(rows);
              model
                  .transform(rows)
                  .select("id", "cluster", "distance")
                  .write()
                  .mode("overwrite")
                  .parquet(output.toString());
              error[0] = model.meanDistance();
            });
    double[] theirs =
        Bench.baseline("kmeans_faiss.py", set.baseFile(), CENTRES)
            .orElse(new double[] {Scores.NONE, Scores.NONE});
    scores.add(
        Scores.Row.timed("k-means, a million patches into 10,000", "FAISS `Kmeans`", 5),
        ours,
        theirs[0]);
    Bench.print("Mean squared distance: Auxin %.5f, FAISS %.5f", error[0], theirs[1]);
  }

  private void generated() {
    double[] seconds =
        LongStream.of(200_000, 1_000_000, 10_000_000)
            .mapToDouble(
                rows ->
                    Bench.seconds(
                        () ->
                            write(
                                new KnnJoin().setVerbose(true).selfJoin(generated(rows)),
                                "generated")))
            .toArray();
    scores.add(
        Scores.Row.timed("self-join, 10 million generated rows", "13 joins of a million", 1),
        seconds[2],
        13 * seconds[1]);
  }

  private static Dataset<Row> generated(long rows) {
    SyntheticVectors generator = new SyntheticVectors(1, Sift.WIDTH);
    SparkSession spark = TestSpark.local();
    return spark.createDataFrame(
        spark
            .range(0, rows, 1, (int) Math.max(2, rows / 250_000))
            .javaRDD()
            .map(id -> RowFactory.create(id, generator.row(id))),
        VECTORS);
  }

  /** Writes a result to Parquet, and closes it. */
  static void write(SearchResult result, String name) {
    try (result) {
      result
          .rows()
          .write()
          .mode("overwrite")
          .parquet(
              TestSpark.buildFolder().resolve("bench-data/" + name + "-neighbours").toString());
    }
  }

  /** Lets Java compile the loops, on no more rows than that takes. */
  private static void warm(VectorSet set) throws IOException, InterruptedException {
    for (int run = 0; run < 2; run++) {
      seconds(set.name().equals("patches") ? VectorSet.patches(false) : set);
    }
  }

  private static double seconds(VectorSet set) {
    return Bench.seconds(() -> write(set.join().selfJoin(set.base(TestSpark.local())), set.name()));
  }
}
