package org.auxin.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.math.Backend;
import org.auxin.math.SyntheticVectors;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.SearchResult;
import org.auxin.report.TextTable;
import org.auxin.report.TrainingReport;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin demo}: the main job from end to end, on generated vectors. */
@Command(
    name = "demo",
    description = "Find the nearest neighbours of generated vectors, and check them.",
    footer = "%nExample: auxin demo")
final class DemoCommand extends SparkCommand {
  static final int WIDTH = 96;

  private static final int ROWS = 100_000;
  private static final int CHECKED = 1000;

  private static final int K = 10;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Fixes the data and the search. Default: 1.")
  long seed = 1;

  @Option(
      names = "--model",
      paramLabel = "DIR",
      description = "Also train hash codes, and save them with their report in this folder.")
  @Nullable String model;

  @Option(names = "--overwrite", description = "Replace an earlier model.")
  boolean overwrite;

  @Override
  void run(SparkSession spark) throws IOException {
    if (model != null) {
      Output.folder(new Storage(spark), model, overwrite);
    }
    err()
        .printf(
            Locale.ROOT,
            "Finding the %d nearest neighbours of each of %,d generated vectors of %d floats.%n",
            K,
            ROWS,
            WIDTH);
    Dataset<Row> base = vectors(spark, seed, 0, ROWS);
    try (SearchResult found = new KnnJoin().setK(K).setSeed(seed).setVerbose(true).selfJoin(base);
        SearchResult exact =
            new KnnJoin().setK(K + 1).setRecall(1).join(base, vectors(spark, seed, 0, CHECKED))) {
      TextTable table = new TextTable().row("query", "rank", "id", "distance");
      for (Row row :
          found.rows().where("query < 2 and rank <= 3").sort("query", "rank").collectAsList()) {
        table.row(
            row.get(0).toString(),
            row.get(1).toString(),
            row.get(2).toString(),
            TextTable.number(row.getDouble(3)));
      }
      table.print(out());
      Set<Row> truth =
          new HashSet<>(exact.rows().where("query != id").select("query", "id").collectAsList());
      long hits =
          found.rows().where("query < " + CHECKED).select("query", "id").collectAsList().stream()
              .filter(truth::contains)
              .count();
      java.nio.file.Path report =
          Files.createTempDirectory("auxin-demo").resolve(TrainingReport.FILE);
      Files.writeString(report, found.reportHtml());
      out()
          .printf(
              Locale.ROOT,
              "%n%s%nAn exact search for the first %,d rows confirms it: %.3f of their true"
                  + " neighbours were found.%nMatrix products ran on %s.%nReport: %s%n",
              found.summary(),
              CHECKED,
              (double) hits / truth.size(),
              Backend.get().description(),
              report.toUri());
    }
    out().println("Next: auxin knn --base YOUR_VECTORS --output neighbours.csv");
    if (model != null) {
      out().println();
      new HashDemo(seed, out(), err()).run(spark, model, overwrite);
    }
  }

  static Dataset<Row> vectors(SparkSession spark, long seed, long from, long to) {
    SyntheticVectors generator = new SyntheticVectors(seed, WIDTH);
    return spark.createDataFrame(
        spark.range(from, to).javaRDD().map(id -> RowFactory.create(id, generator.row(id))),
        new StructType()
            .add("id", DataTypes.LongType, false)
            .add("features", DataTypes.createArrayType(DataTypes.FloatType, false), false));
  }
}
