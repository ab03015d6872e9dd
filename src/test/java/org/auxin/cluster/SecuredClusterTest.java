package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.spark.HashPartitioner;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import org.auxin.TestSpark;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Program;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.spark.rdd.JavaSerialized;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SparkRunner;
import org.auxin.spark.runner.Transport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import scala.Tuple2;

/** Two executors of two task slots each, with Spark's authentication and encryption on. */
@Tag("cluster")
class SecuredClusterTest {
  @Test
  void peersUseTlsAndNeighboursShareAnExecutor() {
    SparkSession spark =
        TestSpark.session(
            "local-cluster[2,2,1024]",
            Map.of(
                "spark.authenticate", "true",
                "spark.authenticate.secret", UUID.randomUUID().toString(),
                "spark.network.crypto.enabled", "true",
                "spark.executor.extraJavaOptions", Standalone.QUICK_START,
                "spark.scheduler.minRegisteredResourcesRatio", "1",
                "spark.cores.max", "4",
                "spark.executor.extraClassPath", System.getProperty("java.class.path")));
    TrainingConfig config = ToyProblems.config("layers=16 epochs=2 batch=32");
    List<Shard> shards = ToyProblems.dealt(ToyProblems.clusters(600, 1), 4);
    Transport peers = PeerTransport.required(spark.sparkContext(), 4);
    // The rows come from a shuffle of one task, as those of a compressed file do.
    JavaRDD<Shard> blocks =
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(shards.stream().map(JavaSerialized::new).toList(), 1)
            .zipWithIndex()
            .mapToPair(held -> new Tuple2<>(held._2().intValue(), held._1()))
            .partitionBy(new HashPartitioner(4))
            .map(held -> held._2().value);

    try (SparkRunner<Shard> runner =
        new SparkRunner<>(blocks, peers, StorageLevel.MEMORY_AND_DISK(), Progress.SILENT)) {
      assertThat(ToyProblems.train(config, runner).model().model().weights())
          .isEqualTo(ToyProblems.model(config, shards).weights());

      List<Bundle> seen = runner.run(Program.of(SecuredClusterTest::lookAround), 3);
      assertThat(String.join("", seen.stream().map(report -> report.text("executor")).toList()))
          .isIn("0011", "1100");
      assertThat(seen.stream().map(report -> report.count("readers"))).containsOnly(1L);
    } finally {
      spark.stop();
    }
  }

  /** Reports the executor, and its threads that come to wait for a peer's bytes inside TLS. */
  private static void lookAround(SuperstepContext context, Shard data, Bundle state) {
    if (context.superstep() == 1) {
      long readers = 0;
      for (int look = 0; look < 1000 && readers == 0; look++) {
        readers =
            Thread.getAllStackTraces().entrySet().stream()
                .filter(thread -> thread.getKey().getName().equals("auxin-peer-reader"))
                .filter(thread -> Arrays.toString(thread.getValue()).contains("SSLSocket"))
                .count();
      }
      context.report(
          new Bundle()
              .putText("executor", SparkEnv.get().executorId())
              .putCount("readers", readers));
    }
  }
}
