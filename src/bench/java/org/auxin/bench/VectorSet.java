package org.auxin.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.SharedData;
import org.auxin.Shell;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.SearchResult;

/** Real vectors for the benchmarks of neighbours, with 10,000 queries that are not in the base. */
record VectorSet(String name, String metric, Path baseFile, Path queryFile) {
  private static final int QUERIES = 10_000;
  private static final int CHECKED = 2000;
  static final Path FOLDER = Path.of("target/bench-data").toAbsolutePath();

  /** sift250k has only 1,000 queries, so the last 10,000 rows of its base are held out for more. */
  static VectorSet sift(boolean withQueries) throws IOException {
    Sift sift = Sift.large();
    if (!withQueries) {
      return new VectorSet("sift250k", "l2", sift.baseFile(), sift.queryFile());
    }
    byte[] rows = Files.readAllBytes(sift.baseFile());
    int cut = rows.length - QUERIES * (Integer.BYTES + Sift.WIDTH);
    Files.createDirectories(FOLDER);
    return new VectorSet(
        "sift240k",
        "l2",
        Files.write(FOLDER.resolve("sift240k.bvecs"), Arrays.copyOf(rows, cut)),
        Files.write(FOLDER.resolve("sift10k.bvecs"), Arrays.copyOfRange(rows, cut, rows.length)));
  }

  /** WordNet's glosses under all-MiniLM-L6-v2. They are embedded once. */
  static VectorSet glosses() throws IOException, InterruptedException {
    Path folder = FOLDER.resolve("glosses");
    if (!Files.exists(folder.resolve("base.fvecs"))) {
      Path wordnet = wordnet();
      Bench.print("Embedding WordNet's glosses, which takes about a quarter of an hour.");
      Shell.Ended ended = Bench.python("embed_glosses.py", wordnet, folder);
      if (ended.status() != 0) {
        throw new IOException(ended.err());
      }
    }
    return new VectorSet(
        "glosses", "cosine", folder.resolve("base.fvecs"), folder.resolve("query.fvecs"));
  }

  static Path wordnet() throws IOException {
    Path wordnet = Path.of("/usr/share/wordnet");
    if (!Files.exists(wordnet.resolve("data.noun"))) {
      throw new IOException("The glosses need WordNet. Install Debian's wordnet-base.");
    }
    return wordnet;
  }

  /** A million image patches from CIFAR-10, or the first tenth of them. They are cut once. */
  static VectorSet patches(boolean all) throws IOException, InterruptedException {
    Path folder = FOLDER.resolve("patches");
    if (!Files.exists(folder.resolve("base.fvecs"))) {
      Shell.Ended ended = Bench.python("cut_patches.py", SharedData.path("cifar10"), folder);
      if (ended.status() != 0) {
        throw new IOException(ended.err());
      }
    }
    return new VectorSet(
        all ? "patches" : "patches100k",
        "cosine",
        folder.resolve(all ? "base.fvecs" : "tenth.fvecs"),
        folder.resolve("query.fvecs"));
  }

  KnnJoin join() {
    return new KnnJoin().setMetric(metric);
  }

  /** The recall of a spread of the queries, by an exact search. It closes the result. */
  double recallOf(SearchResult result, Dataset<Row> queries, boolean selfJoin) {
    String some = " % " + queries.count() / CHECKED + " = 0";
    try (result;
        SearchResult truth =
            join()
                .setK(selfJoin ? 11 : 10)
                .setRecall(1)
                .join(base(queries.sparkSession()), queries.where("id" + some))) {
      return Sift.overlap(
          result.rows().where("query" + some),
          selfJoin ? truth.rows().where("query != id") : truth.rows());
    }
  }

  /** The seconds of a baseline's script for a part, which tunes itself the first time. */
  double baseline(String script, String part) throws IOException, InterruptedException {
    Path choices = scratch(script.replace(".py", ".json"));
    double[] numbers =
        Bench.baseline(script, part, baseFile, queryFile, metric, choices)
            .orElse(new double[] {Scores.NONE, Scores.NONE});
    Bench.print(
        "%s: %.2f s at a recall of %.3f; its settings are in %s",
        script, numbers[0], numbers[1], choices);
    return numbers[0];
  }

  Dataset<Row> base(SparkSession spark) {
    return Inputs.read(spark, baseFile.toString(), ReadOptions.defaults());
  }

  Dataset<Row> queries(SparkSession spark) {
    return Inputs.read(spark, queryFile.toString(), ReadOptions.defaults());
  }

  /** Where a benchmark keeps something that it made from these vectors. */
  Path scratch(String what) throws IOException {
    return Files.createDirectories(FOLDER).resolve(name + "-" + what);
  }
}
