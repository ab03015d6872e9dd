package org.auxin.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.SparkSession;
import org.auxin.SharedData;
import org.auxin.cli.CommandRun;

/**
 * The driver of {@link ClusterBenchmark}'s faults. Each strikes during the third round of a fit on
 * peers that needs every host. The fit must end with the same bits, or else with one message, after
 * which resuming must give the same bits.
 */
public final class ClusterFaults {
  private static final int VICTIM = 1;
  private static final int BRIEF_CUT_SECONDS = 35;

  private final SparkSession spark;
  private final Path folder;
  private final List<String> table =
      new ArrayList<>(
          List.of(
              "| Fault | Seconds to the end | The run ended with | Resumed |",
              "|---|---|---|---|"));
  private boolean allWell = true;

  private ClusterFaults(SparkSession spark, Path folder) {
    this.spark = spark;
    this.folder = folder;
  }

  public static void main(String[] unused) throws IOException, InterruptedException {
    Path folder = Files.createTempDirectory("auxin-faults");
    // Spark's own two minutes would only make the waits longer.
    SparkSession spark =
        Testbed.session(
            Map.of("spark.network.timeout", "40s", "spark.network.timeoutInterval", "5s"));
    ClusterFaults faults = new ClusterFaults(spark, folder);
    try {
      Testbed.watched(spark, faults.job("calm"), line -> {}).succeeded();
      faults.suffer("brief-cut", "cut", "mend");
      faults.suffer("cut", "cut", "mend");
      faults.suffer("freeze", "freeze", "thaw");
      faults.suffer("kill", "kill", "");
    } finally {
      Bench.print("%nfaults, %d hosts:%n", Testbed.HOSTS);
      faults.table.forEach(System.out::println);
      spark.stop();
      FileUtils.deleteDirectory(folder.toFile());
    }
    System.exit(faults.allWell ? 0 : 1);
  }

  private void suffer(String name, String fault, String remedy)
      throws IOException, InterruptedException {
    Testbed.awaitSlots(spark, Testbed.HOSTS);
    AtomicLong struck = new AtomicLong();
    CommandRun run =
        Testbed.watched(
            spark,
            job(name),
            line -> {
              if (line.startsWith("round 2/") && struck.compareAndSet(0, System.nanoTime())) {
                later(200, fault);
                if (name.equals("brief-cut")) {
                  later(1000 * BRIEF_CUT_SECONDS, remedy);
                }
              }
            });
    double seconds = (System.nanoTime() - struck.get()) / 1e9;
    if (!remedy.isEmpty()) {
      Testbed.apply(remedy, VICTIM);
    }
    String ending = run.status() == 0 ? compared(name) : run.err().lines().findFirst().orElse("");
    String resumed = "";
    if (run.status() != 0) {
      allWell &= run.status() == 2;
      Testbed.watched(spark, job(name) + " --runner stages", line -> {}).succeeded();
      resumed = compared(name);
    }
    table.add(
        String.format(Locale.ROOT, "| %s | %.0f | %s | %s |", name, seconds, ending, resumed));
    System.err.println(table.get(table.size() - 1));
  }

  private static void later(int millis, String action) {
    CompletableFuture.delayedExecutor(millis, TimeUnit.MILLISECONDS)
        .execute(() -> Testbed.apply(action, VICTIM));
  }

  private String compared(String name) throws IOException {
    boolean same = Files.mismatch(weights("calm"), weights(name)) < 0;
    allWell &= same;
    return same ? "the same bits" : "OTHER BITS";
  }

  private Path weights(String name) {
    return folder.resolve(name).resolve("weights.safetensors");
  }

  private String job(String name) {
    return "train network --input "
        + SharedData.path("fashion-mnist/t10k-images-idx3-ubyte.gz")
        + " --strategy local-sgd --epochs 5 --resume --partitions "
        + Testbed.HOSTS
        + " --model "
        + folder.resolve(name)
        + " --checkpoint "
        + folder.resolve(name + "-saves");
  }
}
