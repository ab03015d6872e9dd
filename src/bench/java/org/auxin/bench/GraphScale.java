package org.auxin.bench;

import java.io.File;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.auxin.TestSpark;
import org.auxin.math.RandomStreams;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.ml.GraphClassifier;
import org.jspecify.annotations.Nullable;

/**
 * A generated graph and one ten times as large, in communities of one size, on two executor JVMs of
 * one core. Its villages have one class each, and keep four in five of their edges to themselves.
 */
final class GraphScale {
  private static final int CLASSES = 8;
  private static final int FEATURES = 64;
  private static final int VILLAGE = 1000;
  private static final int EDGES_PER_NODE = 5;
  private static final int SMALL_COMMUNITIES = 4;
  private static final int ROUNDS = 5;

  /** This JVM's greatest live heap since it was last asked for. */
  private static final AtomicLong PEAK = new AtomicLong();

  private static @Nullable ScheduledExecutorService sampler;

  private GraphScale() {}

  /** Times a graph of so many nodes, after a run to warm up, and then the larger one. */
  static void time(int nodes) {
    SparkSession spark = cluster("-XX:+UseParallelGC");
    fit(spark, nodes, SMALL_COMMUNITIES, "memory_and_disk");
    Bench.print(
        "| Nodes | Communities | Preparing | Training | Both | Growth | Edges cut | Accuracy |");
    Bench.print("|---|---|---|---|---|---|---|---|");
    double first = 0;
    for (int times : new int[] {1, 10}) {
      GraphClassificationModel model =
          fit(spark, times * nodes, times * SMALL_COMMUNITIES, "memory_and_disk");
      double preparing = Bench.metric(model, "prepareSeconds");
      double both = preparing + Bench.metric(model, "trainSeconds");
      first = times == 1 ? both : first;
      Bench.print(
          "| %,d | %d | %.1f s | %.1f s | %.1f s | %.1f | %s |",
          times * nodes,
          times * SMALL_COMMUNITIES,
          preparing,
          both - preparing,
          both,
          both / first,
          quality(model));
    }
  }

  /** Caches go to disk, so an executor's live heap is Spark's own and that of its one task. */
  static void memory(int nodes) {
    SparkSession spark = cluster("-XX:+UseSerialGC");
    Bench.print("| Nodes | Communities | Driver | Executor with its task | Edges cut | Accuracy |");
    Bench.print("|---|---|---|---|---|---|");
    for (int times : new int[] {1, 10}) {
      executorsPeak(spark);
      takePeak();
      GraphClassificationModel model =
          fit(spark, times * nodes, times * SMALL_COMMUNITIES, "disk_only");
      Bench.print(
          "| %,d | %d | %.0f MB | %.0f MB | %s |",
          times * nodes,
          times * SMALL_COMMUNITIES,
          takePeak() / 1e6,
          executorsPeak(spark) / 1e6,
          quality(model));
    }
  }

  private static String quality(GraphClassificationModel model) {
    return String.format(
        Locale.ROOT,
        "%.1f%% | %.1f%%",
        100 * Bench.metric(model, "edgeCut") / Bench.metric(model, "edges"),
        100 * Bench.metric(model, "validationAccuracy"));
  }

  private static SparkSession cluster(String collector) {
    return TestSpark.session(
        "local-cluster[2,1,4096]",
        Map.of(
            "spark.executor.memory", "4g",
            "spark.cores.max", "2",
            "spark.scheduler.minRegisteredResourcesRatio", "1",
            "spark.executor.extraJavaOptions", collector + " --add-modules=jdk.incubator.vector",
            "spark.executor.extraClassPath",
                Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                    .map(entry -> new File(entry).getAbsolutePath())
                    .collect(Collectors.joining(File.pathSeparator))));
  }

  private static long executorsPeak(SparkSession spark) {
    return spark.range(0, 16, 1, 16).javaRDD().map(unused -> takePeak()).reduce(Math::max);
  }

  /** The first call starts to collect the garbage every second. */
  private static synchronized long takePeak() {
    if (sampler == null) {
      sampler =
          Executors.newSingleThreadScheduledExecutor(
              work -> {
                Thread thread = new Thread(work);
                thread.setDaemon(true);
                return thread;
              });
      sampler.scheduleWithFixedDelay(
          () -> PEAK.accumulateAndGet(Bench.liveBytes(), Math::max), 0, 1, TimeUnit.SECONDS);
    }
    return PEAK.getAndSet(0);
  }

  private static GraphClassificationModel fit(
      SparkSession spark, int count, int communities, String cache) {
    StructType schema =
        new StructType()
            .add("id", "long")
            .add("features", SQLDataTypes.VectorType())
            .add("label", "int")
            .add("split", "string");
    Dataset<Row> nodes =
        spark.createDataFrame(
            spark.range(0, count, 1, communities).javaRDD().map(GraphScale::node), schema);
    long all = (long) EDGES_PER_NODE * count;
    String near =
        String.format(
            Locale.ROOT, "id %% %d div %d * %2$d + pmod(xxhash64(id), %2$d)", count, VILLAGE);
    Dataset<Row> edges =
        spark
            .range(0, all, 1, communities)
            .selectExpr(
                "id % " + count + " as src",
                String.format(
                    Locale.ROOT,
                    "if(id < %d, %s, pmod(xxhash64(id), %d)) as dst",
                    all * 4 / 5,
                    near,
                    count));
    return new GraphClassifier()
        .setPartitions(communities)
        .setRounds(ROUNDS)
        .setOption("spark.cache", cache)
        .fit(nodes, edges);
  }

  private static Row node(long id) {
    SplittableRandom random = RandomStreams.of(1, "node", id);
    int label = (int) (id / VILLAGE % CLASSES);
    double[] features = new double[FEATURES];
    Arrays.setAll(features, i -> random.nextDouble() < (i % CLASSES == label ? 0.2 : 0.1) ? 1 : 0);
    int lot = random.nextInt(100);
    return RowFactory.create(
        id,
        Vectors.dense(features).toSparse(),
        label,
        lot < 5 ? "train" : lot < 6 ? "validation" : "test");
  }
}
