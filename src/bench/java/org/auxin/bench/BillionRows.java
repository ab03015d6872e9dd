package org.auxin.bench;

import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.executor.TaskMetrics;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerStageCompleted;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.SyntheticVectors;
import org.auxin.ml.Frames;
import org.auxin.ml.KnnJoin;
import org.auxin.spark.rdd.StageTotals;
import org.auxin.spark.search.SearchSizes;

/**
 * The plan of a self-join of a billion rows of 768 floats on 50 executors of 8 GB, scaled down to
 * two real executors. Heaps, shards and cells are all a sixteenth of theirs. An executor runs one
 * task in place of four, and so gets shards four times as large again.
 */
final class BillionRows {
  private static final int WIDTH = 768;
  private static final int HEAP_MEGABYTES = 512;
  private static final long SHARD_BYTES = SearchSizes.DEFAULT.shardBytes() / 16 * 4;

  /**
   * Each of the 50 executors would hold 7.7 times its heap in vectors, and so does each of these.
   */
  private static final long ROWS = Long.getLong("auxin.rows", 2_500_000);

  /**
   * At a billion rows the centroids' room bounds the cells, of which a shard then has about six.
   */
  private static final int ROWS_PER_CELL = (int) (SHARD_BYTES / Float.BYTES / WIDTH / 6);

  private static final int LATENT = 96;
  private static final int BLOCK = 500;

  private BillionRows() {}

  static void run() {
    SparkSession spark =
        TestSpark.session(
            "local-cluster[2,1," + HEAP_MEGABYTES + "]",
            Map.of(
                "spark.executor.memory", HEAP_MEGABYTES + "m",
                "spark.executor.extraClassPath", System.getProperty("java.class.path"),
                "spark.executor.extraJavaOptions", "--add-modules=jdk.incubator.vector",
                "spark.plugins", LiveHeap.class.getName(),
                "spark.task.maxFailures", "1",
                "spark.scheduler.minRegisteredResourcesRatio", "1",
                "spark.cores.max", "2"));
    spark.sparkContext().addSparkListener(new StagePrinter());
    SearchSizes usual = SearchSizes.DEFAULT;
    KnnJoin join =
        Frames.sized(
            new KnnJoin().setVerbose(true),
            new SearchSizes(
                usual.fewQueries(),
                usual.fewPairs(),
                ROWS_PER_CELL,
                usual.flatCells(),
                usual.minRefinedRows(),
                SHARD_BYTES,
                1));
    StageTotals totals =
        StageTotals.of(
            spark.sparkContext(),
            () -> JoinsBenchmark.write(join.selfJoin(rows(spark)), "billion"));
    Bench.print(
        "%,d rows: %.0f s, and %.2f times the vectors shuffled",
        ROWS, totals.seconds(), totals.shuffledBytes() / (4.0 * WIDTH * ROWS));
  }

  /**
   * Generated rows of fewer features, turned into all and blurred, in partitions as large as
   * shards.
   */
  private static Dataset<Row> rows(SparkSession spark) {
    SyntheticVectors generator = new SyntheticVectors(1, LATENT);
    Matrix turn =
        Matrix.of(
            RandomStreams.gaussians(LATENT * WIDTH, RandomStreams.of(1, "turn")), LATENT, WIDTH);
    JavaRDD<Row> rows =
        spark
            .range(0, ROWS, BLOCK, (int) (ROWS * WIDTH * Float.BYTES / SHARD_BYTES))
            .javaRDD()
            .flatMap(
                first -> {
                  Matrix few = new Matrix(BLOCK, LATENT);
                  for (int row = 0; row < BLOCK; row++) {
                    System.arraycopy(
                        generator.row(first + row), 0, few.data, few.start(row), LATENT);
                  }
                  Matrix all =
                      Matrix.of(
                          RandomStreams.gaussians(
                              BLOCK * WIDTH, RandomStreams.of(1, "blur", first)),
                          BLOCK,
                          WIDTH);
                  Blas.times(1, few, turn, 1, all);
                  return IntStream.range(0, BLOCK)
                      .mapToObj(
                          row -> RowFactory.create(first + row, all.slice(row, 1).copy().data))
                      .iterator();
                });
    return spark.createDataFrame(rows, JoinsBenchmark.VECTORS);
  }

  /** Prints each stage's shuffle, and the most memory that one of its tasks was seen to hold. */
  private static final class StagePrinter extends SparkListener {

    private long read;

    @Override
    public void onTaskEnd(SparkListenerTaskEnd task) {

      read =
          Math.max(
              read,
              task.taskMetrics() == null
                  ? 0
                  : task.taskMetrics().shuffleReadMetrics().totalBytesRead());
    }

    @Override
    public void onStageCompleted(SparkListenerStageCompleted stage) {
      TaskMetrics totals = stage.stageInfo().taskMetrics();
      Bench.print(
          "stage %d: %d tasks, %.0f s of them, %,d MB shuffled; a task read at most %,d MB, and held at most %,d MB",
          stage.stageInfo().stageId(),
          stage.stageInfo().numTasks(),
          totals.executorRunTime() / 1e3,
          totals.shuffleWriteMetrics().bytesWritten() >> 20,
          read >> 20,
          LiveHeap.takePeak() >> 20);

      read = 0;
    }
  }
}
