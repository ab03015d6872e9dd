package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The recall of {@code knn} on sift250k, by that data set's own true neighbours. */
@Tag("acceptance")
class NeighboursAcceptanceTest {
  @TempDir Path folder;

  private static Dataset<Row> read(String file) {
    return Inputs.read(
        TestSpark.local(), SharedData.path("sift250k/" + file).toString(), ReadOptions.defaults());
  }

  @Test
  void anIndexMeetsEachRecallAndTheExactJoinFindsAll() {
    Dataset<Row> truth =
        Inputs.neighbours(
                TestSpark.local(), SharedData.path("sift250k/groundtruth.ivecs").toString())
            .selectExpr("position as query", "explode(slice(neighbours, 1, 10)) as id");
    assertThat(recall(new KnnJoin().join(read("base.bvecs"), read("query.bvecs")), truth))
        .isGreaterThan(0.999);
    try (VectorIndex index =
        new IndexBuilder().build(read("base.bvecs"), folder.resolve("index").toString())) {
      for (double recall : new double[] {0.8, 0.95, 0.99}) {
        assertThat(recall(new KnnJoin().setRecall(recall).join(index, read("query.bvecs")), truth))
            .isCloseTo(recall, within(0.02));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"l2, 0.95", "cosine, 0.8", "dot, 0.99"})
  void aSelfJoinMeetsItsRecall(String metric, double recall) {
    Dataset<Row> base = read("base.bvecs");
    KnnJoin join = new KnnJoin().setMetric(metric);
    try (SearchResult exact = join.setK(11).join(base, base.where("id % 125 = 0"))) {
      assertThat(
              recall(
                  join.setK(10).setRecall(recall).selfJoin(base),
                  exact.rows().where("query != id")))
          .isCloseTo(recall, within(0.02));
    }
  }

  private static double recall(SearchResult result, Dataset<Row> truth) {
    try (result) {
      return (double)
              result.rows().select("query", "id").intersect(truth.select("query", "id")).count()
          / truth.count();
    }
  }
}
