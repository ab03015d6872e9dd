package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.search.BruteForce;
import org.auxin.spark.CacheLosses;
import org.auxin.spark.graph.Edges;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Which columns a search takes from a DataFrame, and what it says about them. */
class SearchColumnsTest {
  private final Dataset<Row> rows = Frames.of(new float[][] {{0, 1}, {0, 3}, {9, 0}});

  @Test
  void eachSideHasItsOwnColumnOfVectors() {
    Dataset<Row> base = rows.selectExpr("id", "features as embedding", "X'00' as digest");
    Dataset<Row> queries = rows.selectExpr("id", "features as asked");
    for (KnnJoin join : List.of(new KnnJoin(), new KnnJoin().setFeaturesCol("embedding"))) {
      assertThat(pairs(join.setK(1).join(base, queries))).containsExactly("0 0", "1 1", "2 2");
    }
    assertThatThrownBy(() -> new KnnJoin().setFeaturesCol("embeding").selfJoin(base))
        .hasMessageContaining("no column named embeding");
    assertThatThrownBy(() -> new KnnJoin().selfJoin(base.selectExpr("*", "embedding as other")))
        .hasMessageContainingAll("several columns of vectors in the base: embedding, other");
    assertThatThrownBy(() -> new KnnJoin().join(base, queries.selectExpr("*", "asked as other")))
        .hasMessageEndingWith("in the queries: asked, other. Drop all but one.");
  }

  @Test
  void queriesHaveTheirOwnIdColumnOrAWarning() {
    Dataset<Row> base = rows.selectExpr("id + 10 as item", "features");
    Dataset<Row> queries = rows.selectExpr("7 - id as user", "features");
    KnnJoin join = new KnnJoin().setK(1).setIdCol("item");
    try (SearchResult result = join.join(base, queries)) {
      assertThat(result.reportHtml()).contains("since there is no column", "user");
    }
    assertThat(pairs(join.setQueryIdCol("user").join(base, queries)))
        .containsExactly("5 12", "6 11", "7 10");
    assertThatThrownBy(() -> join.setQueryIdCol("customer").join(base, queries))
        .hasMessageContaining("no column named customer");

    Dataset<Row> wide =
        Frames.of(BruteForce.rows(0, 50, 8))
            .selectExpr("id as item", "49 - id as user", "features");
    HashModel model = new HashEstimator().setBits(8).setRounds(0).fit(wide);
    model.setIdCol("item").setQueryIdCol("user");
    assertThat(model.searchExactly(wide, wide, 1).where("query + id = 49").count()).isEqualTo(50);
  }

  @Test
  void idsAddedToAnIndexOfPositionsGetAWarning(@TempDir Path folder) {
    String index = folder.resolve("index").toString();
    new IndexBuilder().build(rows.drop("id"), index).close();
    new IndexBuilder().append(rows.selectExpr("id + 70 as id", "features"), index).close();
    assertThat(folder.resolve("index/report.html")).content().contains("results will mix the two");
  }

  @Test
  void positionsInPlaceOfAKeyGetAWarningThatNamesIt() {
    Deduplicator dedup = new Deduplicator().setWithin(0);
    try (SearchResult keyed =
            dedup.groups(rows.selectExpr("'a' as title", "id as doc_id", "features"));
        SearchResult bare = dedup.groups(rows.drop("id"))) {
      assertThat(keyed.reportHtml()).contains("positions from 0", "doc_id");
      assertThat(bare.reportHtml()).doesNotContain("positions from 0");
    }
  }

  @Test
  void noNameOfAColumnClashesWithTheSearchsOwn() {
    Dataset<Row> named =
        rows.selectExpr("concat('r', id) as id", "features as auxin_number", "1 as auxin_key");
    assertThat(pairs(new KnnJoin().setK(1).selfJoin(named)))
        .containsExactly("r0 r1", "r1 r0", "r2 r0");
  }

  @Test
  void tooManyTextIdsForTheDriverComeBackToo() {
    Dataset<Row> many =
        TestSpark.local()
            .range(10_500)
            .selectExpr("concat('r', id) as id", "array(float(id), 1f) as features");
    assertThat(pairs(new KnnJoin().setK(1).join(many, many.where("id in ('r7', 'r10499')"))))
        .containsExactly("r10499 r10499", "r7 r7");
  }

  @Test
  void positionsThatChangeAfterALostBlockAreRefusedAndIdsAreNot() {
    Dataset<Row> fixed = Frames.of(BruteForce.rows(0, 200, 4));
    Dataset<Row> changing = CacheLosses.reordered(fixed);
    List<String> expected = pairs(new KnnJoin().setK(2).selfJoin(fixed));
    try (CacheLosses unused = new CacheLosses()) {
      assertThat(pairs(new KnnJoin().setK(2).selfJoin(changing))).isEqualTo(expected);
      assertThatThrownBy(() -> new KnnJoin().selfJoin(changing.drop("id")))
          .hasMessageContainingAll("part of the base again", "give them a column id");
    }
  }

  @Test
  void aSearchsResultServesAsAGraphsEdges() {
    try (SearchResult result = new KnnJoin().setK(1).selfJoin(rows)) {
      Dataset<Row> nodes = rows.selectExpr("*", "id % 2 as label");
      GraphClassifier graph = new GraphClassifier().setLayers("2").setRounds(1).setPartitions(1);
      Dataset<Row> named = result.rows().selectExpr("query as src", "id as dst");
      assertThat(graph.fit(nodes, result.rows()).transform(nodes).collectAsList())
          .isEqualTo(graph.fit(nodes, named).transform(nodes).collectAsList());
      Edges edges = new Edges(result.rows(), "src", "dst", "");
      assertThat(List.of(edges.src(), edges.dst())).containsExactly("query", "id");
      assertThatThrownBy(() -> new Edges(result.rows(), "from", "dst", ""))
          .hasMessageContaining("no column named from");
    }
  }

  private static List<String> pairs(SearchResult result) {
    try (result) {
      return result.rows().collectAsList().stream()
          .map(row -> row.get(0) + " " + row.get(2))
          .sorted()
          .toList();
    }
  }
}
