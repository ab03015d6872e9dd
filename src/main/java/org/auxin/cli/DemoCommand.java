package org.auxin.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.util.Locale;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.auxin.math.SyntheticVectors;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.model.format.Json;
import org.auxin.spark.Output;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin demo}: the main job from end to end, on generated vectors. */
@Command(
    name = "demo",
    description =
        "Train codes on generated vectors, search them and compare with random hyperplanes.")
final class DemoCommand extends SparkCommand {
  private static final int ROWS = 20_000;
  private static final int QUERIES = 200;
  private static final int WIDTH = 96;
  private static final int BITS = 32;
  private static final int K = 100;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Fixes the data and the training. Default: 1.")
  long seed = 1;

  @Option(
      names = "--model",
      paramLabel = "DIR",
      description = "The folder for the model and its report. Default: a new temporary one.")
  @Nullable String model;

  @Option(names = "--overwrite", description = "Replace an earlier model.")
  boolean overwrite;

  @Override
  void run(SparkSession spark) throws IOException {
    String folder = model != null ? model : "file:" + Files.createTempDirectory("auxin-demo");
    Output.folder(storage(spark), folder, overwrite);
    Dataset<Row> base = vectors(spark, seed, 0, ROWS);
    Dataset<Row> queries = vectors(spark, seed, ROWS, ROWS + QUERIES);
    err()
        .printf(
            Locale.ROOT,
            "Training %d-bit codes on %,d generated vectors of %d floats.%n",
            BITS,
            ROWS,
            WIDTH);
    HashModel hashed = estimator().setVerbose(true).fit(base);
    save(hashed.write().option("input", "generated vectors"), folder, overwrite);
    err().println("Training optimized codes, and making the baselines.");
    HashModel optimized = estimator().setCodes("optimized").fit(base);
    HashModel start = estimator().setRounds(0).fit(base);
    HashModel random = estimator().setInit("random").setRounds(0).fit(base);
    err()
        .printf(
            Locale.ROOT,
            "Searching for the %d nearest neighbours of %d new vectors.%n%n",
            K,
            QUERIES);
    Dataset<Row> truth = hashed.searchExactly(base, queries, K).persist();
    try {
      TextTable table = new TextTable().row("codes", "ranking", "precision", "recall");
      for (Line line :
          new Line[] {
            new Line("random hyperplanes", random, "hamming"),
            new Line("ITQ (the start)", start, "hamming"),
            new Line("ParMAC", hashed, "hamming"),
            new Line("ParMAC", hashed, "asymmetric"),
            new Line("optimized", optimized, "asymmetric")
          }) {
        RetrievalMetrics quality =
            RetrievalMetrics.of(line.model.setRank(line.rank).search(base, queries, K), truth);
        table.row(
            line.name,
            line.rank,
            TextTable.number(quality.precision()),
            TextTable.number(quality.recall()));
      }
      table.print(out());
    } finally {
      truth.unpersist();
    }
    out()
        .printf(
            "%nPrecision: the share of the %d true neighbours among the %d retrieved.%n"
                + "Recall: how often the one nearest neighbour is among them.%n"
                + "Each vector took %d bytes in place of %d. Executors ran on %s.%n"
                + "Report: %s%n"
                + "Next: auxin train hash --input YOUR_VECTORS --model model --bits 64%n",
            K,
            K,
            BITS / 8,
            WIDTH * Float.BYTES,
            Json.object(hashed.metricsJson()).get("blas").getAsString(),
            reportIn(folder));
  }

  /** One line of the results. */
  private record Line(String name, HashModel model, String rank) {}

  private HashEstimator estimator() {
    return new HashEstimator().setBits(BITS).setSeed(seed);
  }

  private static Dataset<Row> vectors(SparkSession spark, long seed, long from, long to) {
    SyntheticVectors generator = new SyntheticVectors(seed, WIDTH);
    return spark.createDataFrame(
        spark.range(from, to).javaRDD().map(id -> RowFactory.create(id, generator.row(id))),
        StructType.fromDDL("id long, features array<float>"));
  }
}
