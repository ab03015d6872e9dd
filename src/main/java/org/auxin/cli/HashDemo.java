package org.auxin.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.Locale;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.job.evaluate.RetrievalMetrics;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.model.format.Json;
import org.auxin.report.TextTable;

/** The part of the demo that {@code --model} adds: hash codes beside random hyperplanes. */
record HashDemo(long seed, PrintWriter out, PrintWriter err) {
  private static final int ROWS = 20_000;
  private static final int QUERIES = 200;
  private static final int WIDTH = DemoCommand.WIDTH;
  private static final int BITS = 32;
  private static final int K = 100;

  void run(SparkSession spark, String folder, boolean overwrite) throws IOException {
    Dataset<Row> base = DemoCommand.vectors(spark, seed, 0, ROWS);
    Dataset<Row> queries = DemoCommand.vectors(spark, seed, ROWS, ROWS + QUERIES);
    err()
        .printf(
            Locale.ROOT,
            "Training %d-bit codes on %,d generated vectors of %d floats.%n",
            BITS,
            ROWS,
            WIDTH);
    HashModel hashed = estimator().setVerbose(true).fit(base);
    SparkCommand.save(hashed.write().option("input", "generated vectors"), folder, overwrite);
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
            SparkCommand.reportIn(folder));
  }

  /** One line of the results. */
  private record Line(String name, HashModel model, String rank) {}

  private HashEstimator estimator() {
    return new HashEstimator().setBits(BITS).setSeed(seed);
  }
}
