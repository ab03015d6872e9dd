package org.auxin.bench;

import java.nio.file.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;

/** A set of SIFT vectors and its queries. */
record Sift(String name, Path baseFile, Path queryFile) {
  static final int WIDTH = 128;
  static final int K = 100;

  static Sift small() {
    return new Sift(
        "siftsmall",
        SharedData.path("siftsmall/siftsmall_base.fvecs"),
        SharedData.path("siftsmall/siftsmall_query.fvecs"));
  }

  static Sift large() {
    return new Sift(
        "sift250k",
        SharedData.path("sift250k/base.bvecs"),
        SharedData.path("sift250k/query.bvecs"));
  }

  Dataset<Row> base() {
    return read(baseFile);
  }

  Dataset<Row> queries() {
    return read(queryFile);
  }

  /** The share of the true pairs of query and id that a search found. */
  static double overlap(Dataset<Row> found, Dataset<Row> truth) {
    return (double) found.select("query", "id").intersect(truth.select("query", "id")).count()
        / truth.count();
  }

  private static Dataset<Row> read(Path file) {
    return Inputs.read(TestSpark.local(), file.toString(), ReadOptions.defaults());
  }
}
