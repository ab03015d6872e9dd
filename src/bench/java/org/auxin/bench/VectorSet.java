package org.auxin.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.Shell;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;

/** Real vectors for the benchmarks of neighbours, with 10,000 queries that are not in the base. */
record VectorSet(String name, String metric, Path baseFile, Path queryFile) {
  private static final int QUERIES = 10_000;
  private static final Path FOLDER = Path.of("target/bench-data").toAbsolutePath();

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
      Path wordnet = Path.of("/usr/share/wordnet");
      if (!Files.exists(wordnet.resolve("data.noun"))) {
        throw new IOException("The embeddings need WordNet. Install Debian's wordnet-base.");
      }
      Bench.print("Embedding WordNet's glosses, which takes about a quarter of an hour.");
      Shell.Ended ended = Bench.python("embed_glosses.py", wordnet, folder);
      if (ended.status() != 0) {
        throw new IOException(ended.err());
      }
    }
    return new VectorSet(
        "glosses", "cosine", folder.resolve("base.fvecs"), folder.resolve("query.fvecs"));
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
