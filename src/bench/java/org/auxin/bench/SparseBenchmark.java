package org.auxin.bench;

import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.math.RandomStreams;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.model.format.Json;

/** Sparse rows, with default settings. Every fit starts from rows in memory. */
public final class SparseBenchmark {
  private static final int COLUMNS = 10_000_000;
  private static final int FIELDS = 40;
  private static final int EPOCHS = 4;

  private final Scores scores = new Scores();

  private SparseBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    SparseBenchmark benchmark = new SparseBenchmark();
    try {
      Bench.runAll(
          arguments, new String[] {"linear", "network", "spread", "straggler"}, benchmark::run);
    } finally {
      benchmark.scores.printTable();
    }
  }

  private void run(String part) throws IOException, InterruptedException {
    String[] words = part.split("=", 2);
    switch (words[0]) {
      case "linear" -> linear();
      case "mllib" -> mllib();
      case "network" -> network();
      case "spread" -> spread();
      case "straggler" -> Straggler.compare(scores);
      case "clicks" ->
          clicks(
              Long.parseLong(words[1]),
              rows -> new NetworkClassifier().setLayers("16").setVerbose(true).fit(rows));
      // Its penalty is that of a unit Gaussian prior on each weight, times ten.
      case "mllib-clicks" ->
          clicks(
              Long.parseLong(words[1]),
              rows ->
                  new LogisticRegression()
                      .setStandardization(false)
                      .setRegParam(10 / Double.parseDouble(words[1]))
                      .setMaxIter(30)
                      .fit(rows));
      default -> throw Bench.unknown(part);
    }
  }

  private void linear() throws IOException, InterruptedException {
    Dataset<Row> rows = news("train");
    NetworkClassifier linear = new NetworkClassifier().setLayers("none");
    Bench.print("The first fit: %.1f s", Bench.seconds(() -> linear.fit(rows)));
    Bench.print("Accuracy: %.4f", accuracy(linear.fit(rows)));
    scores.interleave(
        Scores.Row.timed("20 Newsgroups, `--layers none`", "LIBLINEAR", 1),
        () -> Bench.seconds(() -> linear.fit(rows)),
        () -> baseline("liblinear"));
  }

  /** It has a faint penalty and its default 100 iterations, and stays far below 85%. */
  private static void mllib() {
    Dataset<Row> rows = news("train");
    LogisticRegression theirs =
        new LogisticRegression().setStandardization(false).setRegParam(1e-6);
    long start = System.nanoTime();
    Transformer model = theirs.fit(rows);
    Bench.print("MLlib: %.1f s, accuracy %.4f", (System.nanoTime() - start) / 1e9, accuracy(model));
  }

  /** An epoch's time includes its share of the round's fixed costs, such as fetching the model. */
  private void network() throws IOException, InterruptedException {
    Dataset<Row> rows = news("train");
    Bench.print("The first fit: %.1f s", Bench.seconds(() -> new NetworkClassifier().fit(rows)));
    long start = System.nanoTime();
    NetworkClassificationModel model = new NetworkClassifier().fit(rows);
    Bench.print(
        "A warm fit: %.1f s, accuracy %.4f", (System.nanoTime() - start) / 1e9, accuracy(model));
    scores.interleave(
        Scores.Row.timed("20 Newsgroups, an epoch of the default layers", "PyTorch", 3),
        () -> {
          NetworkClassificationModel again = new NetworkClassifier().fit(rows);
          double trained =
              Json.object(again.metricsJson()).getAsJsonArray("rounds").asList().stream()
                  .mapToDouble(round -> round.getAsJsonObject().get("rows").getAsDouble())
                  .sum();
          return Bench.roundSeconds(again).sum() / (trained / rows.count());
        },
        () -> baseline("torch"));
  }

  private void spread() throws IOException, InterruptedException {
    Dataset<Row> rows = news("train");
    UDF1<SparseVector, Vector> stretch =
        row ->
            Vectors.sparse(
                COLUMNS,
                Arrays.stream(row.indices())
                    .map(index -> (int) ((long) index * COLUMNS / row.size()))
                    .toArray(),
                row.values());
    Dataset<Row> wide =
        rows.withColumn(
                "features",
                functions.udf(stretch, SQLDataTypes.VectorType()).apply(rows.col("features")))
            .cache();
    NetworkClassifier linear = new NetworkClassifier().setLayers("none");
    linear.fit(wide);
    scores.interleave(
        Scores.Row.timed("the same over 10 million columns", "130,107 columns", 1 / 1.5),
        () -> Bench.seconds(() -> linear.fit(wide)),
        () -> Bench.seconds(() -> linear.fit(rows)));
  }

  private static void clicks(long count, Function<Dataset<Row>, Transformer> fit) {
    long start = System.nanoTime();
    Transformer model = fit.apply(clickRows(0, count));
    double seconds = (System.nanoTime() - start) / 1e9;
    double loss =
        model
            .transform(clickRows(count, count + 100_000))
            .select("label", "probability")
            .javaRDD()
            .mapToDouble(row -> -Math.log(row.<Vector>getAs(1).apply((int) row.getDouble(0))))
            .mean();
    Bench.print("%,d click rows: %.0f s, held-out log loss %.4f", count, seconds, loss);
  }

  /**
   * Each field takes one of its columns by Zipf's law, and the label is logistic in their effects.
   */
  private static Dataset<Row> clickRows(long from, long to) {
    SparkSession spark = TestSpark.local();
    JavaRDD<Row> rows =
        spark
            .range(from, to, 1, (int) Math.max(2, (to - from) / 250_000))
            .javaRDD()
            .map(
                id -> {
                  SplittableRandom random = RandomStreams.of(1, "click", id);
                  int[] indices = new int[FIELDS];
                  double[] ones = new double[FIELDS];
                  double logit = -1.5;
                  for (int field = 0; field < FIELDS; field++) {
                    int each = COLUMNS / FIELDS;
                    indices[field] = field * each + (int) Math.pow(each, random.nextDouble());
                    ones[field] = 1;
                    logit += RandomStreams.uniform(2, indices[field]) - 0.5;
                  }
                  return RowFactory.create(
                      random.nextDouble() < 1 / (1 + Math.exp(-logit)) ? 1.0 : 0.0,
                      Vectors.sparse(COLUMNS, indices, ones));
                });
    return spark.createDataFrame(
        rows,
        new StructType()
            .add("label", DataTypes.DoubleType)
            .add("features", SQLDataTypes.VectorType()));
  }

  private static Dataset<Row> news(String part) {
    Dataset<Row> rows =
        TestSpark.local()
            .read()
            .format("libsvm")
            .option("numFeatures", 130_107)
            .load(SharedData.path("20newsgroups/" + part + ".libsvm.gz").toString())
            .repartition(2)
            .cache();
    rows.count();
    return rows;
  }

  private static double accuracy(Transformer model) {
    Dataset<Row> test = news("test");
    return (double) model.transform(test).where("label = prediction").count() / test.count();
  }

  private static double baseline(String name) throws IOException, InterruptedException {
    double[] numbers =
        Bench.baseline(
                "sparse_text.py", name, SharedData.path("20newsgroups"), Scores.THREADS, EPOCHS)
            .orElse(new double[] {Scores.NONE, Scores.NONE});
    Bench.print("%s: accuracy %.4f", name, numbers[1]);
    return numbers[0];
  }
}
