package org.auxin.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.Plan;
import org.auxin.network.plan.LargeTables;

/**
 * A generated table of 50 columns, packed as vectors so that reading does not hide the training, on
 * two executor JVMs of one core, with default settings. The parts are small, a tenth of the rows;
 * spilled, on heaps that hold a quarter of them; resident, on heaps that hold them all; dynamic, as
 * spilled but under dynamic allocation; and plan.
 */
public final class LargeBenchmark {
  private static final long ROWS = Long.getLong("auxin.rows", 20_000_000);
  private static final int COLUMNS = 50;
  private static final int SMALL_HEAP = 512;
  private static final int LARGE_HEAP = 9216;

  private LargeBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Bench.runAll(
        arguments,
        new String[] {"small", "spilled", "resident", "dynamic", "plan"},
        name -> {
          switch (name) {
            case "small" -> fit(name, cluster(SMALL_HEAP, false), ROWS / 10);
            case "spilled" -> fit(name, cluster(SMALL_HEAP, false), ROWS);
            case "resident" -> fit(name, cluster(LARGE_HEAP, false), ROWS);
            case "dynamic" -> fit(name, cluster(SMALL_HEAP, true), ROWS);
            case "plan" -> plan(cluster(2 * SMALL_HEAP, false));
            default -> throw Bench.unknown(name);
          }
        });
  }

  private static void fit(String name, SparkSession spark, long count) {
    LiveHeap.takePeak();
    long start = System.nanoTime();
    NetworkClassificationModel model =
        new NetworkClassifier().setPartitions(2).setVerbose(true).fit(rows(spark, count));
    Bench.print(
        "%s: %,d rows in %.0f s, of which %.0f s are training and %.0f s its rounds; held-out loss %.4f; %,d MB live beside the cache; weights %08x",
        name,
        count,
        (System.nanoTime() - start) / 1e9,
        Bench.metric(model, "trainSeconds"),
        Bench.roundSeconds(model).sum(),
        Bench.rounds(model, "validationLoss").min().orElseThrow(),
        LiveHeap.takePeak() >> 20,
        Arrays.hashCode(model.toFiles().get("weights.safetensors")));
  }

  private static void plan(SparkSession spark) {
    for (long count : new long[] {ROWS / 10, ROWS, 2_000_000_000L}) {
      int workers = count > ROWS ? 200 : 2;
      Plan plan = new NetworkClassifier().plan(rows(spark, 250_000), 0, count);
      Bench.print(
          "plan: the rounds of %,d rows on %d workers take %.0f s",
          count, workers, LargeTables.epochs(count) * plan.seconds(workers));
    }
  }

  private static SparkSession cluster(int heap, boolean dynamic) {
    Map<String, String> settings = new HashMap<>();
    settings.put("spark.executor.memory", heap + "m");
    settings.put("spark.executor.cores", "1");
    settings.put("spark.executor.extraClassPath", System.getProperty("java.class.path"));
    settings.put(
        "spark.executor.extraJavaOptions",
        "--add-modules=jdk.incubator.vector -XX:+UseSerialGC -XX:+UnlockDiagnosticVMOptions -XX:GCLockerRetryAllocationCount=100");
    settings.put("spark.task.maxFailures", "1");
    settings.put("spark.locality.wait", "10s");
    settings.put("spark.scheduler.minRegisteredResourcesRatio", "1");
    settings.put("spark.cores.max", "2");
    settings.put("spark.dynamicAllocation.enabled", String.valueOf(dynamic));
    settings.put("spark.dynamicAllocation.initialExecutors", "2");
    if (heap == SMALL_HEAP) {
      settings.put(
          "spark.plugins", LiveHeap.class.getName()); // Its collections would slow a large heap.
    }
    return TestSpark.session("local-cluster[2,1," + heap + "]", settings);
  }

  /**
   * Columns of unlike scales, and a noisy label of which ten of them tell. A row depends on its
   * number alone.
   */
  private static Dataset<Row> rows(SparkSession spark, long count) {
    List<String> columns = new ArrayList<>();
    for (int column = 0; column < COLUMNS; column++) {
      columns.add(
          String.format(
              Locale.ROOT, "float(hash(id, %d) / 2.147e9 * %d) x%d", column, column + 1, column));
    }
    columns.add("abs(hash(id, -1) / 2.147e9) chance");
    return spark
        .range(0, count, 1, (int) Math.max(2, count / 500_000))
        .selectExpr(columns.toArray(String[]::new))
        .selectExpr(
            "*",
            "int(chance < 1 / (1 + exp(-2 * x0 - x1 * x2 / 2 - 2 * sin(x3) + abs(x4) / 2 - x5 * x6 * x7 / 100 - sign(x8) + x9 / 10))) label")
        .selectExpr(
            IntStream.range(0, COLUMNS)
                .mapToObj(column -> "x" + column)
                .collect(Collectors.joining(", ", "array(", ") features")),
            "label");
  }
}
