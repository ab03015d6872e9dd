package org.auxin.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.ml.feature.HashingTF;
import org.apache.spark.ml.feature.MinHashLSH;
import org.apache.spark.ml.feature.NGram;
import org.apache.spark.ml.feature.RegexTokenizer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.SharedData;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.Deduplicator;
import org.auxin.ml.IndexBuilder;
import org.auxin.ml.KMeansEstimator;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.SearchResult;

/**
 * Joins of texts, joins under conditions, and upserts. A time is the whole warm job, from the file
 * to Parquet.
 */
public final class MatchingBenchmark {
  private static final String[] PARTS = {"glosses", "documents", "conditions", "upsert"};
  private static final double NEAR_COPIES = 0.2;
  private static final int CHECKED_EVERY = 125;

  /** MLlib gets so many times Auxin's time. */
  private static final int PATIENCE = 15;

  private final Scores scores = new Scores();
  private final SparkSession spark = TestSpark.local();

  private MatchingBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    MatchingBenchmark benchmark = new MatchingBenchmark();
    try {
      Bench.runAll(arguments, PARTS, benchmark::run);
    } finally {
      benchmark.scores.printTable();
    }
  }

  private void run(String part) throws IOException, InterruptedException {
    switch (part) {
      case "glosses" -> glosses();
      case "documents" -> documents();
      case "conditions" -> conditions();
      case "upsert" -> upsert();
      default -> throw Bench.unknown(part);
    }
  }

  private void glosses() throws IOException, InterruptedException {
    Path file = texts("glosses.csv");
    Path tenth = file.resolveSibling("tenth.csv");
    List<String> lines = Files.readAllLines(file);
    Files.write(tenth, lines.subList(0, lines.size() / 10));
    Supplier<KnnJoin> join = () -> new KnnJoin().setText("text");
    Dataset<Row> rows = read(file);
    Bench.print(
        "glosses: true recall %.3f",
        recall(
            join.get().setVerbose(true).selfJoin(rows),
            join.get().setRecall(1).setK(11).join(rows, rows.where(checked("id"))),
            10));
    Function<Path, Double> seconds =
        path -> Bench.seconds(() -> JoinsBenchmark.write(join.get().selfJoin(read(path)), "texts"));
    seconds.apply(tenth);
    scores.interleave(
        Scores.Row.timed("self-join, the glosses as text", "20 joins of a tenth", 1),
        () -> seconds.apply(file),
        () -> 20 * seconds.apply(tenth));
    scores.interleave(
        Scores.Row.timed("self-join, the glosses as text", "sparse_dot_topn", 3),
        () -> seconds.apply(file),
        () -> baseline("match_topn.py", file));
  }

  private void documents() throws IOException, InterruptedException {
    Path file = texts("documents.csv");
    Dataset<Row> copies = read(texts("copies.csv"));
    Supplier<Deduplicator> dedup =
        () -> new Deduplicator().setText("text").setMetric("jaccard").setWithin(NEAR_COPIES);
    try (SearchResult result = dedup.get().setVerbose(true).groups(read(file))) {
      Bench.print(
          "documents: %s True recall %.3f",
          result.summary(), share(copies, result.rows().select("group", "id")));
    }
    Scores.Trial ours =
        () -> Bench.seconds(() -> JoinsBenchmark.write(dedup.get().groups(read(file)), "copies"));
    scores.interleave(
        Scores.Row.timed("near copies among 100,000 documents", "datasketch", 2),
        ours,
        () -> baseline("match_datasketch.py", file, texts("copies.csv")));
    double seconds = ours.measure();
    scores.add(
        Scores.Row.timed("near copies among 100,000 documents", "MLlib `MinHashLSH`", 10),
        seconds,
        atMost(PATIENCE * seconds, () -> minHashLsh(read(file), copies)));
  }

  /** The seconds of some work, which is cancelled at a limit. */
  private double atMost(double limit, Runnable work) throws InterruptedException {
    CompletableFuture<Double> timed = CompletableFuture.supplyAsync(() -> Bench.seconds(work));
    try {
      return timed.get((long) limit, TimeUnit.SECONDS);
    } catch (TimeoutException e) {
      spark.sparkContext().cancelAllJobs();
      Bench.print(
          "The baseline had not finished after %.0f s, so its figure is a lower bound.", limit);
      return limit;
    } catch (ExecutionException e) {
      Bench.print("The baseline failed: %s", e.getCause());
      return Scores.NONE;
    }
  }

  /** Two tables are the fewest that find 95% of the pairs at the threshold. */
  private static void minHashLsh(Dataset<Row> documents, Dataset<Row> copies) {
    Dataset<Row> words =
        new RegexTokenizer()
            .setInputCol("text")
            .setOutputCol("words")
            .setPattern("[\\W_]+")
            .transform(documents);
    Dataset<Row> shingles =
        new NGram().setN(3).setInputCol("words").setOutputCol("shingles").transform(words);
    Dataset<Row> sets =
        new HashingTF()
            .setBinary(true)
            .setNumFeatures(1 << 30)
            .setInputCol("shingles")
            .setOutputCol("set")
            .transform(shingles)
            .select("id", "set")
            .cache();
    Dataset<?> pairs =
        new MinHashLSH()
            .setNumHashTables(2)
            .setInputCol("set")
            .setOutputCol("hashes")
            .fit(sets)
            .approxSimilarityJoin(sets, sets, NEAR_COPIES);
    Bench.print(
        "MinHashLSH: recall %.3f", share(copies, pairs.select("datasetA.id", "datasetB.id")));
    sets.unpersist();
  }

  private void conditions() throws IOException, InterruptedException {
    Path file = VectorSet.FOLDER.resolve("sift-labelled");
    Dataset<Row> sift = VectorSet.sift(false).base(spark).select("id", "features");
    new KMeansEstimator()
        .setK(100)
        .fit(sift)
        .transform(sift)
        .selectExpr(
            "id",
            "features",
            "cluster",
            "pmod(hash(id), 2) as two",
            "pmod(hash(id), 10) as ten",
            "pmod(hash(id), 1000) as thousand",
            "if(id % 2 = 0, -1, floor(log(1.001, id + 1))) as skewed")
        .write()
        .mode("overwrite")
        .parquet(file.toString());
    Supplier<Dataset<Row>> rows = () -> spark.read().parquet(file.toString());
    Path seenFile = VectorSet.FOLDER.resolve("sift-seen");
    double radius;
    try (SearchResult plain = new KnnJoin().selfJoin(rows.get())) {
      plain.rows().select("query", "id").write().mode("overwrite").parquet(seenFile.toString());
      radius =
          plain
              .rows()
              .where("rank = 5")
              .stat()
              .approxQuantile("distance", new double[] {0.2}, 0.01)[0];
    }
    Map<String, Supplier<KnnJoin>> joins = new LinkedHashMap<>();
    for (String column : List.of("two", "ten", "thousand", "skewed")) {
      joins.put("--same " + column, () -> new KnnJoin().setSame(column));
    }
    joins.put("--different ten", () -> new KnnJoin().setDifferent("ten"));
    joins.put("--different cluster", () -> new KnnJoin().setDifferent("cluster"));
    joins.put("--exclude the nearest ten", KnnJoin::new);
    joins.put("--within, --k 10", () -> new KnnJoin().setWithin(radius).setK(10));
    joins.put("--within", () -> new KnnJoin().setWithin(radius));
    for (Map.Entry<String, Supplier<KnnJoin>> join : joins.entrySet()) {
      Dataset<Row> seen =
          join.getKey().startsWith("--exclude") ? spark.read().parquet(seenFile.toString()) : null;
      Supplier<SearchResult> search = () -> join.getValue().get().join(rows.get(), null, seen);
      KnnJoin exact = join.getValue().get().setRecall(1);
      boolean all = join.getKey().equals("--within");
      Bench.print(
          "%s: true recall %.3f",
          join.getKey(),
          recall(
              search.get(),
              (all ? exact : exact.setK(11))
                  .join(rows.get(), rows.get().where(checked("id")), seen),
              all ? Integer.MAX_VALUE : 10));
      scores.interleave(
          Scores.Row.timed("sift250k, " + join.getKey(), "two plain joins", 1),
          () -> Bench.seconds(() -> JoinsBenchmark.write(search.get(), "conditions")),
          () ->
              2
                  * Bench.seconds(
                      () ->
                          JoinsBenchmark.write(new KnnJoin().selfJoin(rows.get()), "conditions")));
    }
  }

  /** Half of the batch replaces rows, and half is new. */
  private void upsert() throws IOException, InterruptedException {
    Dataset<Row> sift = VectorSet.sift(false).base(spark).select("id", "features");
    String index = VectorSet.FOLDER.resolve("upserted-index").toString();
    String batch = VectorSet.FOLDER.resolve("upserted-rows").toString();
    sift.where("id % 100 = 0")
        .selectExpr("id * 2 + 1 as id", "features")
        .write()
        .mode("overwrite")
        .parquet(batch);
    Dataset<Row> rows = spark.read().parquet(batch);
    for (int run = -2; run < Scores.REPEATS; run++) {
      double build =
          Bench.seconds(() -> new IndexBuilder().setOverwrite(true).build(sift, index).close());
      double upsert =
          Bench.seconds(
              () -> Objects.requireNonNull(new IndexBuilder().upsert(rows, index)).close());
      if (run >= 0) {
        scores.add(Scores.Row.timed("upserting 1% of sift250k", "a build", 10), upsert, build);
      }
    }
  }

  private static String checked(String column) {
    return column + " % " + CHECKED_EVERY + " = 0";
  }

  /**
   * The share of some queries' true neighbours, without themselves, that a self-join found. It
   * closes both results.
   */
  private static double recall(SearchResult result, SearchResult truth, int k) {
    try (result;
        truth) {
      Dataset<Row> others =
          truth
              .rows()
              .where("query != id")
              .selectExpr(
                  "query", "id", "row_number() over (partition by query order by rank) as place")
              .where("place <= " + k);
      return share(
          others.select("query", "id"),
          result.rows().where(checked("query")).select("query", "id"));
    }
  }

  private static double share(Dataset<Row> wanted, Dataset<Row> found) {
    Set<Row> pairs = new HashSet<>(found.collectAsList());
    return wanted.collectAsList().stream()
        .mapToDouble(pair -> pairs.contains(pair) ? 1 : 0)
        .average()
        .orElseThrow();
  }

  private static double baseline(String script, Object... files)
      throws IOException, InterruptedException {
    double[] numbers =
        Bench.baseline(script, files).orElse(new double[] {Scores.NONE, Scores.NONE});
    Bench.print("%s: %.2f s at a recall of %.3f", script, numbers[0], numbers[1]);
    return numbers[0];
  }

  private Dataset<Row> read(Path file) {
    return Inputs.columns(spark, file.toString(), ReadOptions.defaults());
  }

  /** One of the files of write_texts.py, which runs once. */
  private static Path texts(String name) throws IOException, InterruptedException {
    Path folder = VectorSet.FOLDER.resolve("texts");
    if (!Files.exists(folder.resolve("documents.csv"))) {
      Shell.Ended ended =
          Bench.python(
              "write_texts.py",
              VectorSet.wordnet(),
              SharedData.path("matching/news/articles_2500.train"),
              folder);
      if (ended.status() != 0) {
        throw new IOException(ended.err());
      }
    }
    return folder.resolve(name);
  }
}
