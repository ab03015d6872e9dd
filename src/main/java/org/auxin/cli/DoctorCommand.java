package org.auxin.cli;

import java.util.Collections;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.auxin.math.Backend;
import org.auxin.math.GemmThroughput;
import org.auxin.report.TextTable;
import org.auxin.search.ScanKernels;
import picocli.CommandLine.Command;

/** {@code auxin doctor}: what each executor really computes with. */
@Command(
    name = "doctor",
    description = "Show the BLAS, threads and GFLOP/s of each executor.",
    footer = "%nExample: auxin --master yarn doctor")
final class DoctorCommand extends SparkCommand {
  /** Spark cannot address an executor, so tasks go out in waves until all have answered. */
  private static final int MAX_WAVES = 20;

  @Override
  void run(SparkSession spark) {
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    Map<String, String[]> executors = new TreeMap<>();
    int waves = 0;
    do {
      int slots = context.defaultParallelism();
      context
          .parallelize(Collections.nCopies(slots, 0), slots)
          .map(unused -> examine())
          .collect()
          .forEach(row -> executors.putIfAbsent(row[0], row));
    } while (executors.size() < registered(context) && ++waves < MAX_WAVES);

    out()
        .printf(
            "Spark %s on %s, %d cores.%n",
            spark.version(), context.master(), context.defaultParallelism());
    TextTable table =
        new TextTable()
            .row("executor", "host", "Java", "heap", "threads", "GFLOP/s", "BLAS", "search loops");
    executors.values().forEach(table::row);
    table.print(out());
    out().println("Threads and GFLOP/s are for one task.");
    if (executors.size() < registered(context)) {
      out().println((registered(context) - executors.size()) + " more executors ran no task.");
    }
  }

  /** The status tracker counts the driver too. */
  private static int registered(JavaSparkContext context) {
    return context.sc().statusTracker().getExecutorInfos().length - 1;
  }

  private static String[] examine() {
    Backend backend = Backend.get();
    backend.useThreads(TaskContext.get().cpus());
    return new String[] {
      SparkEnv.get().executorId(),
      SparkEnv.get().blockManager().blockManagerId().host(),
      System.getProperty("java.version"),
      (Runtime.getRuntime().maxMemory() >> 20) + " MB",
      backend.threads() == 0 ? "unknown" : String.valueOf(backend.threads()),
      String.format(Locale.ROOT, "%.1f", GemmThroughput.gigaflops()),
      backend.description(),
      ScanKernels.Chosen.KERNELS.description()
    };
  }
}
