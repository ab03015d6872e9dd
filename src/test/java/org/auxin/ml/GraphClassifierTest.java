package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.auxin.NewCaches;
import org.auxin.TestSpark;
import org.auxin.error.UserException;
import org.auxin.graph.Reference;
import org.auxin.graph.SmallGraph;
import org.auxin.math.Matrix;
import org.auxin.math.Softmax;
import org.auxin.model.GraphPredictor;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredGraph;
import org.auxin.rounds.BundleFormat;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GraphClassifierTest {
  private static final SmallGraph GRAPH = SmallGraph.planted(240, 3, 18, 8, 1);

  @TempDir Path folder;

  private static Dataset<Row> nodes(SparkSession spark) {
    double[][] features = Reference.features(GRAPH);
    List<Row> rows =
        IntStream.range(0, GRAPH.size())
            .mapToObj(
                i ->
                    RowFactory.create(
                        "n" + i,
                        Vectors.dense(features[i]).toSparse(),
                        "c" + GRAPH.labels()[i],
                        GRAPH.splits()[i],
                        i % 3))
            .toList();
    StructType schema =
        new StructType()
            .add("id", "string")
            .add("features", SQLDataTypes.VectorType())
            .add("label", "string")
            .add("split", "string")
            .add("region", "int");
    return spark.createDataFrame(rows, schema);
  }

  /** Each edge once; or, if messy, some both ways and twice, with self edges and two strays. */
  private static Dataset<Row> edges(SparkSession spark, boolean messy) {
    List<Row> rows = new ArrayList<>();
    for (int node = 0; node < GRAPH.size(); node++) {
      for (int edge = GRAPH.edges().start(node); edge < GRAPH.edges().start(node + 1); edge++) {
        int other = GRAPH.edges().neighbour(edge);
        int copies = messy ? (other < node ? 1 : 0) + edge % 2 : other > node ? 1 : 0;
        rows.addAll(Collections.nCopies(copies, RowFactory.create("n" + node, "n" + other)));
      }
    }
    if (messy) {
      rows.addAll(
          List.of(
              RowFactory.create("n1", "n1"),
              RowFactory.create("n1", "nobody"),
              RowFactory.create(null, "n2")));
    }
    return spark.createDataFrame(rows, new StructType().add("src", "string").add("dst", "string"));
  }

  private static GraphClassifier classifier() {
    return new GraphClassifier().setLayers("8").setRounds(3).setPartitions(2);
  }

  private static byte[] bits(GraphClassificationModel model) {
    return BundleFormat.encode(model.stored.weights());
  }

  /** Trains in memory on the nodes numbered as Spark numbers them, by the hashes of their ids. */
  private static byte[] bitsInMemory(String solver) {
    Dataset<Row> nodes = nodes(TestSpark.local());
    long[] keys =
        nodes.selectExpr("xxhash64(id)").collectAsList().stream()
            .mapToLong(row -> row.getLong(0))
            .toArray();
    int[] order =
        IntStream.range(0, keys.length)
            .boxed()
            .sorted(Comparator.comparingLong(i -> keys[i]))
            .mapToInt(i -> i)
            .toArray();
    SmallGraph graph = GRAPH.reordered(order);
    return BundleFormat.encode(
        graph
            .train(
                graph.communities(graph.partition(2), 2, 1),
                solver,
                3,
                new int[] {8},
                solver.equals("admm-paper") ? "conv=gcn" : "conv=auto")
            .model()
            .toBundle());
  }

  private static void assertPredictsAsTheWholeGraph(
      GraphClassificationModel model, Dataset<Row> predicted) {
    double[][] expected = Reference.probabilities(GRAPH, StoredGraph.of(model.stored).network());
    List<Row> rows = predicted.select("id", "probability", "prediction").collectAsList();
    assertThat(rows).hasSize(GRAPH.size());
    for (Row row : rows) {
      double[] probabilities = expected[Integer.parseInt(row.getString(0).substring(1))];
      assertThat(row.<Vector>getAs(1).toArray()).containsExactly(probabilities, within(1e-5));
      assertThat(row.getString(2)).isEqualTo("c" + Softmax.argmax(probabilities));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"admm-paper", "adam", "gram"})
  void sparkGivesTheBitsOfTheMemoryRunner(String solver) {
    SparkSession spark = TestSpark.local();
    GraphClassifier classifier =
        classifier().setSolver(solver).setRunner(solver.equals("adam") ? "peers" : "stages");
    assertThat(bits(classifier.fit(nodes(spark), edges(spark, false))))
        .isEqualTo(bitsInMemory(solver));
  }

  @Test
  @Tag("cluster")
  void executorsWithKryoGiveThoseBitsToo() {
    byte[] expected = bitsInMemory("admm");
    SparkSession spark = TestSpark.cluster();
    GraphClassificationModel model =
        classifier()
            .setOption("spark.cache", "memory_and_disk_ser")
            .fit(nodes(spark), edges(spark, false));
    assertThat(bits(model)).isEqualTo(expected);
    assertPredictsAsTheWholeGraph(model, model.transform(nodes(spark)));
  }

  @Test
  void messyEdgesAndTestLabelsChangeNothing() {
    SparkSession spark = TestSpark.local();
    Column label =
        functions
            .when(functions.col("split").equalTo("test"), "secret")
            .otherwise(functions.col("label"));
    GraphClassificationModel model =
        classifier()
            .fit(nodes(spark).withColumn("label", label).repartition(3), edges(spark, true));
    assertThat(bits(model)).isEqualTo(bitsInMemory("admm"));
    assertThat(Json.object(model.metricsJson()).get("unknownEdges").getAsInt()).isEqualTo(2);
  }

  @Test
  void resumesToTheSameBits() throws IOException {
    SparkSession spark = TestSpark.local();
    GraphClassifier classifier =
        classifier().setCheckpointDir(folder.toString()).setOption("spark.checkpoint-every", "2");
    GraphClassificationModel whole = classifier.fit(nodes(spark), edges(spark, false));
    GraphClassificationModel resumed =
        classifier.setResume(true).fit(nodes(spark), edges(spark, false));
    assertThat(bits(resumed)).isEqualTo(bits(whole));
    JsonArray before = Json.object(whole.metricsJson()).getAsJsonArray("rounds");
    JsonArray after = Json.object(resumed.metricsJson()).getAsJsonArray("rounds");
    assertThat(after.get(1)).as("a round that was not run again").isEqualTo(before.get(1));
    assertThat(after.get(2).getAsJsonObject().get("objective"))
        .isEqualTo(before.get(2).getAsJsonObject().get("objective"));
  }

  @Test
  void aPipelineWithOwnCommunitiesSavesLoadsAndLeavesNothingCached() throws IOException {
    SparkSession spark = TestSpark.local();
    NewCaches cached = new NewCaches();
    GraphClassifier classifier =
        classifier()
            .setLayers("8,6")
            .setPartitions(4)
            .setCommunityCol("region")
            .setEdges(edges(spark, false));
    Pipeline pipeline = new Pipeline().setStages(new PipelineStage[] {classifier});
    GraphClassificationModel model =
        (GraphClassificationModel) pipeline.fit(nodes(spark).drop("split")).stages()[0];
    JsonObject metrics = Json.object(model.metricsJson());
    assertThat(metrics.get("edgeCut").getAsLong()).isEqualTo(GRAPH.edges().cut(GRAPH.labels()) / 2);
    assertThat(metrics.get("validationNodes").getAsInt()).isEqualTo(24);

    Path saved = folder.resolve("model");
    model.save(saved.toString());
    GraphClassificationModel loaded = GraphClassificationModel.load(saved.toString());
    assertPredictsAsTheWholeGraph(model, loaded.transform(nodes(spark), edges(spark, true)));
    assertThat(cached.ids()).isEmpty();

    Matrix dense = new Matrix(GRAPH.size(), GRAPH.width());
    GRAPH.features().copyTo(dense);
    float[][] features =
        IntStream.range(0, dense.rows)
            .mapToObj(i -> dense.slice(i, 1).copy().data)
            .toArray(float[][]::new);
    int[] degrees = GRAPH.edges().degrees();
    int[] src =
        IntStream.range(0, degrees.length)
            .flatMap(i -> IntStream.generate(() -> i).limit(degrees[i]))
            .toArray();
    GraphPredictor predictor = GraphPredictor.load(saved);
    double[][] probabilities =
        predictor.probabilities(features, src, GRAPH.edges().edges().columns());
    double[][] expected = Reference.probabilities(GRAPH, StoredGraph.of(model.stored).network());
    for (int node = 0; node < expected.length; node++) {
      assertThat(probabilities[node]).containsExactly(expected[node], within(1e-5));
    }
    assertThatThrownBy(() -> predictor.classify(features, new int[] {0}, new int[] {240}))
        .hasMessageContaining("Edge 0");
  }

  @Test
  void aRegressorLearnsFromPlainColumns() {
    SparkSession spark = TestSpark.local();
    Dataset<Row> nodes =
        nodes(spark).selectExpr("id", "concat('r', region) as town", "region * 100.0d as label");
    GraphRegressionModel model =
        new GraphRegressor()
            .setLayers("8")
            .setConv("sage")
            .setRounds(6)
            .setPartitions(1)
            .fit(nodes, edges(spark, false));
    Row sums =
        model.transform(nodes).selectExpr("count(*)", "avg(abs(label - prediction))").first();
    assertThat(sums.getLong(0)).isEqualTo(GRAPH.size());
    assertThat(sums.getDouble(1)).isLessThan(15);
  }

  @Test
  void refusesWhatItCannotTrainOn() {
    SparkSession spark = TestSpark.local();
    Dataset<Row> nodes = nodes(spark);
    Dataset<Row> edges = edges(spark, false);
    assertThatThrownBy(() -> classifier().fit(nodes)).hasMessageContaining("setEdges");
    assertThatThrownBy(() -> classifier().setLayers("conv16").validate())
        .hasMessageContaining("layers cannot be");
    assertThatThrownBy(() -> classifier().setOption("adam.rate", "1").validate())
        .hasMessageContaining("adam.rate");
    assertThatThrownBy(() -> classifier().fit(nodes.union(nodes.where("id = 'n7'")), edges))
        .hasMessageContaining("the id n7");
    assertThatThrownBy(() -> classifier().setSplitCol("label").fit(nodes, edges))
        .isInstanceOf(UserException.class)
        .hasMessageContaining("is not a split");
    assertThatThrownBy(() -> classifier().fit(nodes, edges.selectExpr("1 as src", "2 as dst")))
        .hasMessageContaining("same ids");
  }
}
