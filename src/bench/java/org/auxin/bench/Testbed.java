package org.auxin.bench;

import java.io.IOException;
import java.io.PrintStream;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSession;
import org.auxin.cli.CommandRun;

/** The test bed that src/bench/testbed has set up around this JVM, if it has. */
final class Testbed {
  static final String SCRIPT = "src/bench/testbed";
  static final int HOSTS = Integer.parseInt(System.getenv().getOrDefault("HOSTS", "8"));

  private static final String MASTER = System.getenv().getOrDefault("TESTBED_MASTER", "");

  /** The place of the transmitted bytes among the words of a line of /proc/net/dev. */
  private static final int BYTES_SENT = 9;

  private Testbed() {}

  static boolean isUp() {
    return !MASTER.isEmpty();
  }

  /** A session with a task slot for every host, and the settings of conf/spark-defaults.conf. */
  static SparkSession session(Map<String, String> more) throws IOException, InterruptedException {
    java.util.Properties defaults = new java.util.Properties();
    try (Reader in = Files.newBufferedReader(Path.of("conf/spark-defaults.conf"))) {
      defaults.load(in);
    }
    SparkSession.Builder builder =
        SparkSession.builder().master(isUp() ? MASTER : "local[" + HOSTS + "]");
    defaults.stringPropertyNames().forEach(key -> builder.config(key, defaults.getProperty(key)));
    builder
        .config("spark.ui.enabled", "false")
        .config("spark.driver.host", System.getenv().getOrDefault("SPARK_LOCAL_IP", "127.0.0.1"))
        .config("spark.executor.memory", "1g")
        .config("spark.executor.extraJavaOptions", "-XX:+UseSerialGC")
        .config("spark.executor.extraClassPath", System.getProperty("java.class.path"));
    more.forEach(builder::config);
    SparkSession spark = builder.getOrCreate();
    awaitSlots(spark, HOSTS);
    return spark;
  }

  static void awaitSlots(SparkSession spark, int wanted) throws InterruptedException {
    SparkContext context = spark.sparkContext();
    for (int seconds = 0;
        context.maxNumConcurrentTasks(context.resourceProfileManager().defaultResourceProfile())
            < wanted;
        seconds++) {
      if (seconds == 600) {
        throw new IllegalStateException("the test bed has fewer than " + wanted + " executors");
      }
      Thread.sleep(1000);
    }
  }

  /** All that the hosts' interfaces have sent so far, the driver's included. */
  static long bytesSent() {
    long bytes = 0;
    for (String process :
        System.getenv()
            .getOrDefault("TESTBED_PIDS", "")
            .lines()
            .flatMap(line -> Arrays.stream(line.split(" ")))
            .toList()) {
      try (Stream<String> lines = Files.lines(Path.of("/proc", process, "net/dev"))) {
        bytes +=
            lines
                .map(String::strip)
                .filter(line -> line.startsWith("eth0:"))
                .mapToLong(line -> Long.parseLong(line.split("[:\\s]+")[BYTES_SENT]))
                .sum();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return bytes;
  }

  /** Cuts, mends, freezes, thaws or kills a host. */
  static void apply(String action, int host) {
    try {
      if (new ProcessBuilder(SCRIPT, action, String.valueOf(host)).inheritIO().start().waitFor()
          != 0) {
        throw new IllegalStateException("could not " + action + " host " + host);
      }
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Runs a command, and shows each of its lines of progress to a watcher as it comes. */
  static CommandRun watched(SparkSession spark, String command, Consumer<String> watcher) {
    PrintStream original = System.err;
    System.setErr(
        new PrintStream(original, true, StandardCharsets.UTF_8) {
          @Override
          public void println(String line) {
            watcher.accept(line);
            super.println(line);
          }
        });
    try {
      original.println("auxin " + command);
      return CommandRun.on(spark, (Object[]) command.strip().split(" +"));
    } finally {
      System.setErr(original);
    }
  }
}
