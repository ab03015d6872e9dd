package org.auxin.bench;

import static org.auxin.bench.Bench.print;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.apache.commons.io.FileUtils;
import org.apache.spark.ml.Estimator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.TestSpark;
import org.auxin.cli.PublicTable;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.DataReader;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkModel;
import org.auxin.ml.NetworkRegressionModel;

/**
 * Tables, with default settings on every side. The parts are quality, beside CatBoost; race, the
 * same on one split; explanations, their cost; time, beside XGBoost4J-Spark; scale, the time for
 * ten times the rows; and memory, the driver's.
 */
public final class TablesBenchmark {
  private static final String XGBOOST = "ml.dmlc.xgboost4j.scala.spark.XGBoostClassifier";
  private static final int COPIES = 10;
  private static final Set<PublicTable> EIGHT =
      EnumSet.range(PublicTable.AMAZON, PublicTable.MAMMOGRAPHY);

  private TablesBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path folder = Files.createTempDirectory(TestSpark.buildFolder(), "tables");
    try {
      Bench.runAll(
          arguments,
          new String[] {"quality", "race", "explanations", "time", "scale", "memory"},
          name -> {
            switch (name) {
              case "quality" -> {
                race(folder, EIGHT, PublicTable.FOLDS);
                race(folder, Set.of(PublicTable.YEAST), 1);
              }
              case "race" -> race(folder, EIGHT, 1);
              case "explanations" -> explanations(folder);
              case "time" -> time(folder);
              case "scale" -> scale(folder);
              case "memory" -> memory(folder);
              default -> throw Bench.unknown(name);
            }
          });
    } finally {
      FileUtils.deleteDirectory(folder.toFile());
    }
  }

  /**
   * Both sides train on the same splits, in turn. Auxin's time includes reading the file and saving
   * the model.
   */
  private static void race(Path folder, Set<PublicTable> tables, int folds)
      throws IOException, InterruptedException {
    PublicTable.ADULT.trainAndTest(folder, 0);
    List<String> lines = new ArrayList<>();
    for (PublicTable table : tables) {
      double[] sums = new double[4];

      for (int fold = 0; fold < folds; fold++) {
        table.split(folder, fold);
        double seconds = Bench.seconds(() -> table.train(folder));
        double ours = table.test(folder).get(table.measure()).getAsDouble();
        double[] theirs =
            Bench.baseline(
                    "tables_catboost.py",
                    table.name().toLowerCase(Locale.ROOT),
                    folder,
                    Scores.THREADS)
                .orElse(new double[] {Scores.NONE, Scores.NONE});
        double[] found = {ours, theirs[0], seconds, theirs[1]};
        print("%s, split %d: %s", table, fold, Arrays.toString(found));
        Arrays.setAll(sums, i -> sums[i] + found[i] / folds);
      }
      lines.add(
          String.format(
              Locale.ROOT,
              "| %s | %s | %.5g | %.5g | %.1f | %.1f |",
              table,
              table.measure(),
              sums[0],
              sums[1],
              sums[2],
              sums[3]));
    }
    print(
        "%n| Table | Measure | Auxin | CatBoost | Auxin, s | CatBoost, s |%n|---|---|---|---|---|---|");
    lines.forEach(line -> print("%s", line));
  }

  /** The time to explain cached rows over that to predict them. */
  private static void explanations(Path folder) throws IOException {
    for (PublicTable table :
        List.of(
            PublicTable.ADULT, PublicTable.CALIFORNIA, PublicTable.AMAZON, PublicTable.CLOTHING)) {
      table.trainAndTest(folder, 0);
      NetworkModel<?> model =
          table.measure().equals("rmse")
              ? NetworkRegressionModel.load(folder + "/model")
              : NetworkClassificationModel.load(folder + "/model");
      Dataset<Row> rows = DataReader.read(TestSpark.local(), folder + "/train.csv").cache();
      Runnable work = () -> model.transform(rows).write().format("noop").mode("overwrite").save();
      double predicting = Bench.warmSeconds(3, work);
      model.setExplain(true);
      print(
          "%s: an explanation costs %.1f predictions",
          table, Bench.warmSeconds(3, work) / predicting);
      rows.unpersist();
    }
  }

  /** Both sides fit the same cached vectors, and take turns after one fit each to warm up. */
  private static void time(Path folder) throws IOException, InterruptedException {
    PublicTable.ADULT.split(folder, 0);
    Dataset<Row> rows =
        read(TestSpark.local(), folder.resolve("train.csv"))
            .select(
                org.apache
                    .spark
                    .ml
                    .functions
                    .array_to_vector(functions.col(Columns.FEATURES))
                    .as(Columns.FEATURES),
                functions.col(Columns.LABEL).startsWith(">").cast("double").as(Columns.LABEL))
            .cache();
    rows.count();
    Runnable ours = () -> new NetworkClassifier().fit(rows);
    Runnable theirs = () -> xgboost(1).fit(rows);
    Runnable theirsOnBoth = () -> xgboost(2).fit(rows);
    print(
        "First fits: XGBoost4J-Spark %.1f s, Auxin %.1f s",
        Bench.seconds(theirs), Bench.seconds(ours));
    Scores scores = new Scores();
    scores.interleave(
        Scores.Row.timed("`adult`, a warm fit", "XGBoost4J-Spark, default", 1.0 / 3),
        () -> Bench.seconds(ours),
        () -> Bench.seconds(theirs));
    scores.interleave(
        Scores.Row.timed("`adult`, a warm fit", "XGBoost4J-Spark, two workers", Scores.NONE),
        () -> Bench.seconds(ours),
        () -> Bench.seconds(theirsOnBoth));
    scores.printTable();
    rows.unpersist();
  }

  /** It is loaded by name, because only src/bench/run fetches its jar. */
  private static Estimator<?> xgboost(int workers) {
    try {
      Estimator<?> trees = (Estimator<?>) Class.forName(XGBOOST).getConstructor().newInstance();
      trees.set(trees.getParam("rabitTrackerHostIp"), "127.0.0.1");
      trees.set(trees.getParam("numWorkers"), workers);
      return trees;
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("XGBoost4J-Spark is not on the class path", e);
    }
  }

  private static void scale(Path folder) throws IOException {
    List<Runnable> fits = fits(TestSpark.local(), folder);
    double once = Bench.warmSeconds(1, fits.get(0));
    double tenfold = Bench.seconds(fits.get(1));
    print(
        "From the file to the model: %.1f s; ten copies: %.1f s, or %.1f times",
        once, tenfold, tenfold / once);
  }

  /** The executors are JVMs of their own, so that this heap is the driver's alone. */
  private static void memory(Path folder) throws IOException {
    List<Runnable> fits = fits(TestSpark.cluster(), folder);
    fits.get(0).run();
    // A fit frees what the one before left, so its peak above its own start would read 0.
    for (Runnable fit : fits) {
      print(
          "The driver's peak live heap, for %s: %.0f MB",
          fit == fits.get(0) ? "one copy" : "ten copies",
          Bench.liveBytes() / 1e6 + Bench.peakLiveMegabytes(fit));
    }
  }

  /** Fits of adult's training rows, and of ten copies of them. */
  private static List<Runnable> fits(SparkSession spark, Path folder) throws IOException {
    PublicTable.ADULT.split(folder, 0);
    Path once = folder.resolve("train.csv");
    Path copies =
        Files.writeString(folder.resolve("copies.csv"), Files.readString(once).repeat(COPIES));
    return List.of(
        () -> new NetworkClassifier().fit(read(spark, once)),
        () -> new NetworkClassifier().fit(read(spark, copies)));
  }

  private static Dataset<Row> read(SparkSession spark, Path file) {
    return Inputs.read(
        spark,
        file.toString(),
        ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED).label("last"));
  }
}
