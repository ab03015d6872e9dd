package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.covariance.Samples;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A covariance fit can be stopped, and resumes only on its own rows. */
class CovarianceInterruptionTest {
  private final SparkSession spark = TestSpark.local();

  @TempDir Path folder;

  @Test
  void otherRowsWithTheSameVariancesDoNotResume() {
    float[][] rows = Samples.chains(200, 6, 3, 1);
    CovarianceEstimator estimator =
        new CovarianceEstimator()
            .setPenalty(0.3)
            .setCheckpointDir(folder.toString())
            .setResume(true);
    double penalty = estimator.fit(Frames.of(spark, rows, 2)).fittedPenalty();
    assertThat(estimator.fit(Frames.of(spark, rows, 3)).fittedPenalty()).isEqualTo(penalty);

    Arrays.stream(rows).forEach(row -> row[1] = -row[1]);
    assertThatThrownBy(() -> estimator.fit(Frames.of(spark, rows, 2)))
        .hasMessageContaining("the input data has changed");
  }

  /** Spark's default way to cancel interrupts no thread. This solve would take hours. */
  @Test
  void cancellingTheJobEndsTheSolve() throws Exception {
    Dataset<Row> rows = Frames.of(spark, Samples.chains(100, 500, 500, 1), 2);
    CompletableFuture<CovarianceModel> fit =
        CompletableFuture.supplyAsync(
            () ->
                new CovarianceEstimator()
                    .setPenalty(0.002)
                    .setSolver("sinco")
                    .setOption("sinco.steps", "1000000000")
                    .fit(rows));
    await(CovarianceInterruptionTest::isSolving);
    spark.sparkContext().cancelAllJobs();
    assertThatThrownBy(() -> fit.get(1, TimeUnit.MINUTES)).hasMessageContaining("cancelled");
    await(() -> !isSolving());
  }

  private static boolean isSolving() {
    return Thread.getAllStackTraces().values().stream()
        .anyMatch(stack -> Arrays.toString(stack).contains("Sinco.solve"));
  }

  private static void await(BooleanSupplier condition) throws InterruptedException {
    for (int tries = 0; !condition.getAsBoolean(); tries++) {
      assertThat(tries).isLessThan(1200);
      Thread.sleep(50);
    }
  }
}
