package org.auxin.ml;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.format_string;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.feature.VectorSlicer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.Jvm;
import org.auxin.TestSpark;
import org.auxin.hashing.Vectors;
import org.auxin.model.HashEncoder;
import org.auxin.model.format.Json;
import org.auxin.rounds.BundleFormat;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HashModelTest {
  private static final Vectors BASE = Vectors.generated(0, 700, 12);
  private static final Vectors QUERIES = Vectors.generated(700, 300, 12);

  private static Dataset<Row> base;
  private static Dataset<Row> queries;
  private static HashModel model;

  private static HashEstimator estimator() {
    return new HashEstimator().setBits(12).setInit("pca").setRounds(2).setPartitions(3);
  }

  @BeforeAll
  static void train() {
    base = BASE.frame(TestSpark.local());
    queries = QUERIES.frame(TestSpark.local());
    model = estimator().fit(base);
  }

  @Test
  void sparkGivesTheBitsOfThePlainLoop() {
    assertThat(BundleFormat.encode(model.codeModel().toBundle()))
        .isEqualTo(
            BundleFormat.encode(
                BASE.train(Vectors.plan(12, "hashed", "linear", "pca", 2), 3).model().toBundle()));
  }

  @Test
  void localModeTakesPeersWhichGiveTheBitsOfStages() {
    HashModel onPeers = estimator().setInit("itq").setPartitions(2).fit(base);
    HashModel onStages = estimator().setInit("itq").setPartitions(2).setRunner("stages").fit(base);
    assertThat(Json.object(onPeers.metricsJson()).get("runner").getAsString()).isEqualTo("peers");
    assertThat(onPeers.toFiles().get("weights.safetensors"))
        .isEqualTo(onStages.toFiles().get("weights.safetensors"));
  }

  @Test
  void theJoinIsTheSameHoweverTheBaseIsSplitOrderedOrStored() {
    for (String rank : List.of("hamming", "asymmetric")) {
      HashModel ranking = model.blank().setRank(rank);
      List<Row> expected = sorted(ranking.search(base.coalesce(1), queries, 9));
      assertThat(expected).hasSize(300 * 9);
      assertThat(
              sorted(
                  ranking.search(
                      model.transform(base).drop("features").repartition(5), queries, 9)))
          .isEqualTo(expected);
    }
  }

  @Test
  void fewCachedQueriesGiveTheSameNeighboursInOnePartition() {
    HashModel hamming = model.blank().setRank("hamming");
    Dataset<Row> uncached = hamming.search(base.repartition(3), queries, 9);
    assertThat(uncached.rdd().getNumPartitions()).isEqualTo(3);
    List<Row> expected = sorted(uncached);
    Dataset<Row> cached = queries.repartition(2).cache();
    try {
      assertThat(cached.count()).isEqualTo(300);
      Dataset<Row> found = hamming.search(base.repartition(3), cached, 9);
      assertThat(found.rdd().getNumPartitions()).isEqualTo(1);
      assertThat(sorted(found)).isEqualTo(expected);
      assertThat(hamming.search(base.repartition(3), cached, 2000).rdd().getNumPartitions())
          .isEqualTo(3);
    } finally {
      cached.unpersist();
    }
  }

  @Test
  void rerankingEveryRowGivesTheTrueNeighbours() {
    List<Row> reranked =
        sorted(model.blank().setRerank(700).search(base.repartition(3), queries.limit(5), 4));
    assertThat(reranked).isEqualTo(sorted(model.searchExactly(base, queries.limit(5), 4)));
    double nearest =
        Arrays.stream(BASE.rows())
            .mapToDouble(row -> Vectors.squaredDistance(row, QUERIES.rows()[0]))
            .min()
            .orElseThrow();
    assertThat(reranked.get(0).getDouble(3)).isEqualTo(nearest);
  }

  @Test
  void textIdsComeBackAndBreakTies() {
    HashModel hamming = model.blank().setRank("hamming");
    Dataset<Row> named = base.withColumn("id", format_string("row %03d", col("id"))).repartition(3);
    Dataset<Row> expected =
        hamming
            .search(base, queries.limit(4), 9)
            .withColumn("id", format_string("row %03d", col("id")));
    assertThat(sorted(hamming.search(named, queries.limit(4), 9))).isEqualTo(sorted(expected));
  }

  @Test
  void aPipelineAndItsModelSurviveSaving(@TempDir Path folder) throws Exception {
    VectorSlicer slicer =
        new VectorSlicer()
            .setInputCol("features")
            .setOutputCol("some")
            .setIndices(new int[] {0, 3, 4, 7});
    new Pipeline()
        .setStages(
            new PipelineStage[] {
              slicer,
              estimator()
                  .setRounds(0)
                  .setFeaturesCol("some")
                  .setOutputCol("hash")
                  .setOption("parmac.epochs", "1")
            })
        .save(folder.resolve("pipeline").toString());
    PipelineModel fitted = Pipeline.load(folder.resolve("pipeline").toString()).fit(base);
    fitted.save(folder.resolve("model").toString());
    PipelineModel loaded = PipelineModel.load(folder.resolve("model").toString());
    assertThat(((HashModel) loaded.stages()[1]).settings())
        .containsEntry("parmac.epochs", "1")
        .containsEntry("bits", "12");
    assertThat(codes(loaded.transform(queries), "hash"))
        .isEqualTo(codes(fitted.transform(queries), "hash"));
  }

  /** Prints the code of the vector that its arguments spell. */
  static final class Standalone {
    public static void main(String[] arguments) throws Exception {
      float[] vector = new float[arguments.length - 1];
      for (int i = 0; i < vector.length; i++) {
        vector[i] = Float.parseFloat(arguments[i + 1]);
      }
      System.out.print(
          HexFormat.of().formatHex(HashEncoder.load(Path.of(arguments[0])).encode(vector)));
    }
  }

  @Test
  void theSavedModelEncodesWithoutSpark(@TempDir Path folder) throws Exception {
    model.save(folder.toString());
    List<String> expected = codes(model.transform(queries), "code");
    HashEncoder encoder = HashEncoder.load(folder);
    assertThat(Arrays.stream(encoder.encode(QUERIES.rows())).map(HexFormat.of()::formatHex))
        .isEqualTo(expected);
    String[] arguments =
        (folder + ", " + Arrays.toString(QUERIES.rows()[0]).replaceAll("[\\[\\]]", "")).split(", ");
    assertThat(Jvm.withoutSpark(List.of(), Standalone.class, arguments)).isEqualTo(expected.get(0));
    assertThatThrownBy(() -> encoder.encode(new float[3])).hasMessageContaining("has 3 features");
  }

  @Test
  void badRowsAndForeignCodesAreNamed() {
    float[][] rows = Vectors.generated(0, 20, 12).rows();
    rows[17][5] = Float.NaN;
    assertThatThrownBy(() -> estimator().fit(new Vectors(rows).frame(TestSpark.local())))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("Row 17")
        .hasMessageContaining("feature 5");
    rows[17] = new float[11];
    assertThatThrownBy(() -> estimator().fit(new Vectors(rows).frame(TestSpark.local())))
        .hasMessageContaining("Row 17 of column features has 11 features");
    assertThatThrownBy(() -> estimator().setFeaturesCol("feature").fit(base))
        .hasMessageContaining("Did you mean features?");
    HashModel other = estimator().setRounds(0).fit(base);
    assertThatThrownBy(() -> other.search(model.transform(base), queries, 1))
        .hasMessageContaining("another model");
  }

  private static List<Row> sorted(Dataset<Row> found) {
    return found.collectAsList().stream()
        .sorted(
            Comparator.<Row>comparingLong(row -> row.getLong(0))
                .thenComparingInt(row -> row.getInt(1)))
        .toList();
  }

  private static List<String> codes(Dataset<Row> encoded, String column) {
    return encoded.select(column).collectAsList().stream()
        .map(row -> HexFormat.of().formatHex(row.<byte[]>getAs(0)))
        .toList();
  }
}
