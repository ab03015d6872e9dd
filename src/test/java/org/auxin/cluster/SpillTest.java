package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.math.DoubleVectors;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.spark.rows.LocalSpill;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Training on more rows than the heaps hold, on real executors. */
@Tag("cluster")
class SpillTest {
  @TempDir Path folder;

  @Test
  void spilledRowsGiveTheWeightsOfResidentOnes() throws IOException {
    Path input = ModelKind.NETWORK.inputIn(folder);
    ModelKind.NETWORK.write(input, 12_000);
    Path sparse = ModelKind.SPARSE.inputIn(folder);
    ModelKind.SPARSE.write(sparse, 12_000);
    List<String> runs =
        List.of(
            "",
            "--runner stages --set network.hold-out=0.1 --shards by-label",
            "--rule mac --strategy ring",
            "--class-weight balanced --set spark.cache=disk_only");
    List<List<Integer>> weights = new ArrayList<>();
    for (Map<String, String> settings :
        List.of(
            Map.<String, String>of(),
            Map.of(LocalSpill.SETTING, "20k", "spark.io.encryption.enabled", "true"))) {
      SparkSession spark = TestSpark.cluster(settings);
      List<Integer> own = new ArrayList<>();
      for (String flags : runs) {
        own.add(
            Arrays.hashCode(
                ModelKind.NETWORK.weights(
                    spark, input, (Object[]) ("--rounds 2 " + flags).strip().split(" "))));
      }
      own.add(Arrays.hashCode(ModelKind.SPARSE.weights(spark, sparse, "--rounds", 2)));
      weights.add(own);
    }
    assertThat(weights.get(1)).isEqualTo(weights.get(0));
  }

  @Test
  void rowsOfTwiceTheHeapsTrain() {
    SparkSession spark =
        TestSpark.cluster(Map.of("spark.executor.memory", "480m", "spark.task.maxFailures", "1"));
    JavaRDD<Row> rows =
        spark
            .range(0, 1_200_000, 1, 24)
            .javaRDD()
            .map(
                id -> {
                  float[] values =
                      DoubleVectors.rounded(new SplittableRandom(id).doubles(420).toArray());
                  return RowFactory.create(values, values[0] > values[1] ? 1 : 0);
                });
    Dataset<Row> frame =
        spark.createDataFrame(rows, StructType.fromDDL("features array<float>, label int"));
    NetworkClassificationModel model =
        new NetworkClassifier()
            .setLayers("4")
            .setEpochs(1)
            .setBatch(1024)
            .setPartitions(2)
            .setOption("adam.rate", "0.02")
            .fit(frame);
    assertThat(model.evaluate(frame.limit(2000)).measures().get("accuracy")).isGreaterThan(0.95);
  }

  @Test
  void aFitThatCannotFitIsRefusedWithTheNumbers() throws IOException {
    Path input = ModelKind.NETWORK.inputIn(folder);
    ModelKind.NETWORK.write(input, 200_000);
    CommandRun run =
        CommandRun.on(
            TestSpark.cluster(),
            ModelKind.NETWORK.train(
                input,
                folder.resolve("model"),
                "--rule",
                "mac",
                "--strategy",
                "ring",
                "--layers",
                4000));
    assertThat(run.err())
        .hasLineCount(1)
        .contains("has a heap of 1,024 MB", "bytes for each of a partition's 100,000 rows");
  }
}
