package org.auxin.bench;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.TestSpark;
import org.auxin.math.Blas;
import org.auxin.math.RandomStreams;
import org.auxin.ml.Deduplicator;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.ml.IndexBuilder;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.SearchResult;
import org.auxin.ml.VectorIndex;
import org.auxin.spark.rows.FeatureColumn;

/**
 * {@code knn} beside FAISS on two cores. Auxin's times are whole jobs on warm Spark, from the files
 * to the last row of the result's DataFrame.
 */
public final class NeighboursBenchmark {
  private static final String[] PARTS = {"queries", "exact", "recall", "workers", "skew", "codes"};

  private final Scores scores = new Scores();

  private NeighboursBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    NeighboursBenchmark benchmark = new NeighboursBenchmark();
    try {
      Bench.runAll(arguments, PARTS, benchmark::run);
    } finally {
      benchmark.scores.printTable();
    }
  }

  private void run(String part) throws IOException, InterruptedException {

    for (VectorSet set :
        List.of(
            VectorSet.sift(Set.of("queries", "exact", "recall").contains(part)),
            VectorSet.glosses())) {
      switch (part) {
        case "queries" -> queries(set);
        case "exact" -> exact(set);
        case "recall" -> recall(set);
        case "workers" -> workers(set);
        case "skew" -> skew(set);
        case "codes" -> codes(set);
        default -> throw Bench.unknown(part);
      }
    }
  }

  private void queries(VectorSet set) throws IOException, InterruptedException {
    SparkSession spark = TestSpark.local();
    try (VectorIndex index = index(set).cache()) {
      Dataset<Row> queries = set.queries(spark);
      Supplier<SearchResult> job = () -> new KnnJoin().join(index, queries);
      Bench.print("%s: true recall %.3f", set.name(), set.recallOf(job.get(), queries, false));
      Scores.Trial warm = () -> Bench.warm(DoubleStream.generate(() -> seconds(job)).limit(10));
      warm.measure();
      scores.interleave(
          Scores.Row.timed("10,000 queries on a cached index, " + set.name(), "FAISS, search", 1),
          warm,
          () -> set.baseline("knn_faiss.py", "queries"));
    }
  }

  private void exact(VectorSet set) throws IOException, InterruptedException {
    SparkSession spark = TestSpark.local();
    Supplier<SearchResult> job =
        () -> set.join().setRecall(1).join(set.base(spark), set.queries(spark));
    seconds(job);
    scores.interleave(
        Scores.Row.timed("exact join of 10,000 queries, " + set.name(), "FAISS `IndexFlat`", 1.5),
        () -> seconds(job),
        () -> set.baseline("knn_faiss.py", "exact"));
  }

  /** Unlike queries have their features in reverse order. */
  private void recall(VectorSet set) throws IOException {
    SparkSession spark = TestSpark.local();
    Dataset<Row> base = set.base(spark);
    Dataset<Row> alike = floats(set.queries(spark));
    Dataset<Row> unlike = alike.withColumn("features", functions.reverse(alike.col("features")));
    try (VectorIndex index = index(set).cache()) {
      for (double recall : new double[] {0.8, 0.95, 0.99}) {
        KnnJoin join = set.join().setRecall(recall);
        Bench.print(
            "%s at %.2f: self-join %.3f, queries %.3f, on an index %.3f, unlike queries %.3f, on an index %.3f",
            set.name(),
            recall,
            set.recallOf(join.selfJoin(base), base, true),
            set.recallOf(join.join(base, alike), alike, false),
            set.recallOf(join.join(index, alike), alike, false),
            set.recallOf(join.join(base, unlike), unlike, false),
            set.recallOf(join.join(index, unlike), unlike, false));
      }
    }
  }

  private void workers(VectorSet set) throws IOException, InterruptedException {
    Function<SparkSession, Double> job =
        spark -> {
          // A new session's first job pays for starting its threads.
          spark.range(10).count();
          return seconds(() -> set.join().selfJoin(set.base(spark)));
        };
    job.apply(TestSpark.local());
    scores.interleave(
        Scores.Row.timed("self-join on two workers, " + set.name(), "one worker", 1.8),
        () -> job.apply(TestSpark.local()),
        () -> job.apply(TestSpark.session("local[1]", Map.of())));
  }

  /**
   * A third of the rows become copies of one, and then a cluster a thousandth of the usual width.
   */
  private void skew(VectorSet set) {
    Dataset<Row> base = floats(set.base(TestSpark.local()));
    float[] centre =
        values(FeatureColumn.of(base.schema(), "features").convert(base.first().get(1)));
    double spread = Blas.length(centre.length, centre, 0) / Math.sqrt(centre.length) / 1000;
    for (double noise : new double[] {0, spread}) {
      UDF1<Long, float[]> near =
          id -> {
            SplittableRandom random = RandomStreams.of(1, "cluster", id);
            float[] row = centre.clone();
            for (int i = 0; noise > 0 && i < row.length; i++) {
              row[i] += (float) (noise * random.nextGaussian());
            }
            return row;
          };
      Column crowd =
          functions.udf(near, base.schema().apply("features").dataType()).apply(base.col("id"));
      Dataset<Row> skewed =
          base.withColumn(
              "features",
              functions.when(functions.expr("id % 3 = 0"), crowd).otherwise(base.col("features")));
      String what = set.name() + (noise == 0 ? ", a third identical" : ", a third in one cluster");
      Bench.print(
          "%s: knn %.1f s, dedup %.1f s",
          what,
          seconds(() -> set.join().selfJoin(skewed)),
          seconds(
              () ->
                  new Deduplicator()
                      .setMetric(set.metric())
                      .setWithin(4 * spread * spread * centre.length)
                      .groups(skewed)));
    }
  }

  private void codes(VectorSet set) throws IOException, InterruptedException {
    SparkSession spark = TestSpark.local();
    boolean sift = set.metric().equals("l2");
    int bytes = sift ? 8 : 32;
    Dataset<Row> base = set.base(spark);
    Dataset<Row> queries = set.queries(spark).where("id < 1000");
    long start = System.nanoTime();
    HashModel model = new HashEstimator().setCodes("additive").setBits(8 * bytes).fit(base);
    Dataset<Row> codes = model.transform(base).select("id", "code").cache();
    codes.count();
    double seconds = (System.nanoTime() - start) / 1e9;
    try (SearchResult truth = new KnnJoin().setK(Sift.K).setRecall(1).join(base, queries)) {
      double precision = Sift.overlap(model.search(codes, queries, Sift.K), truth.rows());
      // RaBitQ keeps a bit for each feature and 8 bytes of factors, so 192 features fit.
      for (String factory : sift ? List.of("PQ8np") : List.of("OPQ32,PQ32np", "PCAR192,RaBitQ")) {
        double[] theirs =
            Bench.baseline("codes_faiss.py", set.baseFile(), set.queryFile(), factory)
                .orElse(new double[] {Scores.NONE, Scores.NONE, bytes});
        String name = String.format(Locale.ROOT, "FAISS `%s`, %.0f bytes", factory, theirs[2]);
        scores.add(
            new Scores.Row(
                "precision of " + bytes + " additive bytes, " + set.name(),
                name,
                Scores.Unit.PRECISION,
                1,
                Scores.NONE),
            precision,
            theirs[0]);
        scores.add(
            Scores.Row.timed("their training and encoding", name, Scores.NONE), seconds, theirs[1]);
      }
    }
    codes.unpersist();
  }

  private static VectorIndex index(VectorSet set) throws IOException {
    return new IndexBuilder()
        .setMetric(set.metric())
        .setOverwrite(true)
        .build(set.base(TestSpark.local()), set.scratch("index").toString());
  }

  /** The time of a search and of reading every value of its result. */
  private static double seconds(Supplier<SearchResult> job) {
    return Bench.seconds(
        () -> {
          try (SearchResult result = job.get()) {
            result.rows().write().format("noop").mode("overwrite").save();
          }
        });
  }

  /** The columns id and features, with an array of floats also for a file of bytes. */
  private static Dataset<Row> floats(Dataset<Row> vectors) {
    FeatureColumn features = FeatureColumn.of(vectors.schema(), "features");
    UDF1<Object, float[]> widen = value -> values(features.convert(value));
    return vectors.select(
        vectors.col("id"),
        functions
            .udf(widen, DataTypes.createArrayType(DataTypes.FloatType, false))
            .apply(features.column())
            .as("features"));
  }

  private static float[] values(org.auxin.math.Row row) {
    float[] values = new float[row.width()];
    row.copyTo(values, 0);
    return values;
  }
}
