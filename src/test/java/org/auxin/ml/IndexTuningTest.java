package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.math.DoubleVectors;
import org.auxin.math.RandomStreams;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An index that remembers its tuning, and one that keeps vectors beside its codes. */
class IndexTuningTest {
  private static final int WIDTH = 16;
  private static final float[][] BASE = BruteForce.rows(0, 3600, WIDTH);
  private static final float[][] QUERIES = BruteForce.rows(50_000, 900, WIDTH);

  @TempDir Path folder;

  @Test
  void aBatchLikeTheIndexsRowsIsOneJobAndAnyOtherIsTuned() {
    try (VectorIndex index = build(new IndexBuilder(), BASE.length).cache()) {
      Dataset<Row> queries = Frames.of(QUERIES);
      TestSpark.context().setJobGroup("batch", "a batch of queries");
      SearchResult result = knn().setRecall(0.9).join(index, queries);
      TestSpark.context().clearJobGroup();
      assertThat(result.summary()).contains("900 rows", "rows of the index");
      assertThat(Frames.recall(Frames.lists(result), Metric.L2, QUERIES, BASE, 10))
          .isBetween(0.88, 0.93);
      assertThat(TestSpark.context().statusTracker().getJobIdsForGroup("batch")).hasSize(1);

      SplittableRandom random = new SplittableRandom(1);
      float[][] unlike =
          Stream.generate(() -> DoubleVectors.rounded(RandomStreams.gaussians(WIDTH, random)))
              .limit(900)
              .toArray(float[][]::new);
      SearchResult tuned = knn().setRecall(0.9).join(index, Frames.of(unlike));
      assertThat(tuned.summary()).doesNotContain("rows of the index");
      assertThat(Frames.recall(Frames.lists(tuned), Metric.L2, unlike, BASE, 10))
          .isBetween(0.88, 0.94);

      assertThatThrownBy(() -> knn().join(index, queries.union(queries.where("id = 8"))))
          .hasMessageContaining("Row 8 of the queries shares its id");
      assertThat(Frames.lists(knn().join(index, queries.limit(0)))).isEmpty();
    }
  }

  @Test
  void anIndexThatHasGrownMuchForgetsItsTuning() {
    build(new IndexBuilder(), 3000).close();
    for (String added : List.of("id >= 3000", "id < 400")) {
      Dataset<Row> rows = Frames.of(BASE).where(added).selectExpr("id + 10000 as id", "features");
      try (VectorIndex index = new IndexBuilder().append(rows, path());
          SearchResult result = knn().join(index, Frames.of(QUERIES))) {
        assertThat(result.summary().contains("rows of the index")).isEqualTo(index.count() == 3600);
      }
    }
  }

  @Test
  void vectorsBesideCodesReachTheRecallThatTheCodesCannot() {
    assertThatThrownBy(() -> build(new IndexBuilder().setRerank(true), 100))
        .hasMessageContaining("there are no codes");
    build(new IndexBuilder().setBytes(4).setRerank(true), 3200).close();
    try (VectorIndex index =
        new IndexBuilder().append(Frames.of(BASE).where("id >= 3200"), path())) {
      assertThat(index.reranks()).isTrue();
      SearchResult result = knn().join(index, Frames.of(QUERIES));
      assertThat(result.reportHtml()).contains("codes, with").doesNotContain("cannot reach");
      Map<Long, List<BruteForce.Hit>> found = Frames.lists(result);
      assertThat(Frames.recall(found, Metric.L2, QUERIES, BASE, 10)).isBetween(0.93, 0.98);
      BruteForce.Hit hit = found.get(0L).get(0);
      assertThat(hit.distance())
          .isCloseTo(
              BruteForce.distance(Metric.L2, QUERIES[0], BASE[(int) hit.id()]), within(1e-5));
      assertThat(Frames.lists(knn().join(index.cache(), Frames.of(QUERIES)))).isEqualTo(found);
      // So many neighbours are beyond what the index remembers.
      assertThat(
              Frames.recall(
                  Frames.lists(knn().setK(101).setRecall(0.9).join(index, Frames.of(QUERIES))),
                  Metric.L2,
                  QUERIES,
                  BASE,
                  101))
          .isBetween(0.88, 0.94);
      assertThat(Frames.recall(Frames.lists(knn().selfJoin(index)), Metric.L2, BASE, BASE, 10))
          .isGreaterThan(0.93);
    }
  }

  private VectorIndex build(IndexBuilder builder, int rows) {
    return Frames.scaledDown(builder).build(Frames.of(BASE).where("id < " + rows), path());
  }

  private String path() {
    return folder.resolve("index").toString();
  }

  private static KnnJoin knn() {
    return Frames.scaledDown(new KnnJoin());
  }
}
