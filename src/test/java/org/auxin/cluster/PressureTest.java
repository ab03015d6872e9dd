package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerBlockUpdated;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.hashing.Vectors;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Too little memory, too many partitions, and input that is never the same twice. */
@Tag("cluster")
class PressureTest {
  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(ModelKind.class)
  void dataThatDoesNotFitTheCacheSpillsAndGivesTheSameModel(ModelKind kind) throws IOException {
    Path input = kind.input(folder);
    byte[] expected = kind.weights(TestSpark.local(), input);
    // Caching a block first asks for this much room, so no block fits.
    SparkSession cramped =
        TestSpark.session("local[2]", Map.of("spark.storage.unrollMemoryThreshold", "8000000000"));
    AtomicLong spilled = new AtomicLong();
    cramped
        .sparkContext()
        .addSparkListener(
            new SparkListener() {
              @Override
              public void onBlockUpdated(SparkListenerBlockUpdated update) {
                if (update.blockUpdatedInfo().blockId().isRDD()) {
                  spilled.addAndGet(update.blockUpdatedInfo().diskSize());
                }
              }
            });
    assertThat(kind.weights(cramped, input)).isEqualTo(expected);
    assertThat(spilled).hasPositiveValue();
  }

  /**
   * The sizes are such that one model or one set of sums from each partition would pass the limit.
   */
  @ParameterizedTest
  @CsvSource({"HASH, --bits, 64", "NETWORK, --layers, 1024", "GRAPH, --layers, 64"})
  void twoHundredPartitionsSpareTheDriver(ModelKind kind, String flag, int size)
      throws IOException {
    SparkSession spark =
        TestSpark.session(
            "local[2]",
            Map.of(
                "spark.driver.maxResultSize",
                "2m",
                "spark.shuffle.sort.bypassMergeThreshold",
                "8"));
    Path model = folder.resolve("model");
    CommandRun.on(
            spark,
            kind.train(kind.input(folder), model, "--partitions", 200, "--rounds", 1, flag, size))
        .succeeded();
    assertThat(model.resolve("metrics.json"))
        .content()
        .contains("\"partitions\": 200", "\"objective\"");
  }

  @Test
  void twoHundredAgentsMergeOnTheExecutors() throws IOException {
    SparkSession spark =
        TestSpark.session(
            "local[2]",
            Map.of(
                "spark.driver.maxResultSize",
                "2m",
                "spark.shuffle.sort.bypassMergeThreshold",
                "8"));
    Path model = folder.resolve("model");
    ModelKind kind = ModelKind.NETWORK;
    CommandRun.on(
            spark,
            kind.train(
                kind.input(folder),
                model,
                "--partitions",
                200,
                "--rounds",
                1,
                "--layers",
                "2x64",
                "--strategy",
                "dimat"))
        .succeeded();
    assertThat(model.resolve("metrics.json"))
        .content()
        .contains("\"partitions\": 200", "\"disagreement\"");
  }

  @Test
  void aRandomSampleIsReadOnceAndKeepsItsCodes() {
    Dataset<Row> all = Vectors.generated(0, 4000, 24).frame(TestSpark.local()).repartition(3);
    Dataset<Row> restless =
        all.filter(
            functions
                .udf(() -> Math.random() < 0.5, DataTypes.BooleanType)
                .asNondeterministic()
                .apply());
    HashModel model = new HashEstimator().setBits(16).setInit("pca").setRounds(4).fit(restless);
    double error =
        Json.object(model.metricsJson())
            .getAsJsonArray("rounds")
            .get(3)
            .getAsJsonObject()
            .get("objective")
            .getAsDouble();
    assertThat(error)
        .as("codes paired with other rows would explain nothing, and leave 1")
        .isLessThan(0.3);
  }
}
