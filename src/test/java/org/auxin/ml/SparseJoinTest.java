package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.auxin.TestSpark;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Searches of sparse Vectors and of texts. */
class SparseJoinTest {
  private static final float[][] ROWS = BruteForce.sparseRows(3200, 1000, 40, 2);

  @Tag("acceptance")
  @ParameterizedTest
  @EnumSource(Metric.class)
  void theRecallIsMetAndStatedForEveryMetric(Metric metric) {
    SearchResult result =
        Frames.scaledDown(new KnnJoin())
            .setMetric(metric.toString())
            .setK(5)
            .selfJoin(Frames.sparse(TestSpark.local(), ROWS, 2_000_000_000));
    double stated = result.recall();
    assertThat(result.reportHtml()).contains("postings of its");
    Map<Long, List<BruteForce.Hit>> found = Frames.lists(result);
    double recall =
        IntStream.range(0, 400)
            .parallel()
            .mapToDouble(
                query -> {
                  double fifth =
                      BruteForce.nearest(metric, ROWS[query], ROWS, 5, query).get(4).distance();
                  List<BruteForce.Hit> hits = found.get((long) query);
                  assertThat(hits)
                      .hasSize(5)
                      .allSatisfy(
                          hit ->
                              assertThat(hit.distance())
                                  .isCloseTo(
                                      BruteForce.distance(
                                          metric, ROWS[query], ROWS[(int) hit.id()]),
                                      within(1e-9)));
                  return hits.stream().filter(hit -> hit.distance() <= fifth + 1e-9).count() / 5.0;
                })
            .average()
            .orElseThrow();
    assertThat(recall).isGreaterThan(0.93).isCloseTo(stated, within(0.03));
  }

  @Test
  void theResultDoesNotDependOnTheSplitOrTheCores() {
    Dataset<Row> rows = Frames.sparse(TestSpark.local(), ROWS, 100_000);
    KnnJoin join = Frames.scaledDown(new KnnJoin(), 1 << 20).setMetric("cosine").setK(20);
    assertThat(Frames.onCores(5, () -> Frames.lists(join.selfJoin(rows.repartition(3)))))
        .isEqualTo(Frames.lists(join.selfJoin(rows)));
  }

  @ParameterizedTest
  @CsvSource({"jaccard, 1", "jaccard, 0.95", "cosine, 0.95"})
  void duplicatesAreTheConnectedSets(String metric, double recall) {
    float[][] rows = Arrays.copyOf(ROWS, 1600);
    IntStream.range(1500, 1600).forEach(row -> rows[row] = rows[0]);
    double within = metric.equals("jaccard") ? 0.41 : 0.25;
    int[] truth = BruteForce.groups(Metric.of(metric), rows, within);
    Deduplicator search =
        Frames.scaledDown(new Deduplicator(), 500 << 10)
            .setMetric(metric)
            .setWithin(within)
            .setRecall(recall);
    try (SearchResult result = search.groups(Frames.sparse(TestSpark.local(), rows, 1 << 24))) {
      List<Row> groups = result.rows().collectAsList();
      assertThat(groups)
          .allMatch(row -> truth[(int) row.getLong(0)] == truth[(int) row.getLong(1)]);
      long dropped = IntStream.range(0, rows.length).filter(row -> truth[row] != row).count();
      assertThat(dropped).isGreaterThan(400);
      assertThat(groups.stream().filter(row -> !row.getBoolean(2)).count())
          .isBetween((long) (recall * dropped), dropped);
    }
  }

  @Test
  void rareTrigramsOutweighCommonOnesAndEmptyTextsAreLeftOut() {
    SparkSession spark = TestSpark.local();
    List<Row> names =
        new ArrayList<>(
            List.of(RowFactory.create("a", "Zyxco", null), RowFactory.create("empty", null, "--")));
    IntStream.range(0, 30)
        .forEach(
            i -> names.add(RowFactory.create("common" + i, "Firm " + i, "International Holdings")));
    Dataset<Row> base =
        spark.createDataFrame(names, StructType.fromDDL("id string, name string, suffix string"));
    Dataset<Row> queries = spark.sql("select 'ZYXCO International Holdings' as title");
    try (SearchResult result =
        new KnnJoin()
            .setText("name", "suffix")
            .setQueryText("title")
            .setK(40)
            .join(base, queries)) {
      assertThat(result.rows().orderBy("rank").select("id").as(Encoders.STRING()).collectAsList())
          .hasSize(31)
          .startsWith("a")
          .doesNotContain("empty");
      assertThat(result.reportHtml()).contains("1 row of the base has no letters");
    }
    assertThatThrownBy(() -> new KnnJoin().setText("name").join(base, queries))
        .hasMessageContainingAll("no column named name in the queries", "queryText");
    assertThatThrownBy(() -> new KnnJoin().setText("name").setMetric("l2").validate())
        .hasMessageContaining("Texts cannot be compared");
  }
}
