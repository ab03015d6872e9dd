package org.auxin;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.auxin.spark.rdd.AuxinRegistrator;

/**
 * The sessions that tests share. A JVM can hold one at a time, so asking for another kind stops the
 * current one: ask in each test, and never stop a session yourself.
 */
public final class TestSpark {
  private static String currentKind = "";

  private TestSpark() {}

  public static SparkSession local() {
    return session("local[2]", Map.of());
  }

  /**
   * Two real executor JVMs of one core each, with Kryo that requires registration. Starting them
   * takes several seconds.
   */
  public static SparkSession cluster() {
    return cluster(Map.of());
  }

  /** The same with further settings. */
  public static SparkSession cluster(Map<String, String> more) {
    Map<String, String> settings = new HashMap<>(more);
    settings.putAll(
        Map.of(
            "spark.serializer",
            "org.apache.spark.serializer.KryoSerializer",
            "spark.kryo.registrationRequired",
            "true",
            "spark.kryo.registrator",
            AuxinRegistrator.class.getName(),
            "spark.executor.extraJavaOptions",
            "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
            "spark.scheduler.minRegisteredResourcesRatio",
            "1",
            "spark.cores.max",
            "2",
            "spark.executor.extraClassPath",
            System.getProperty("java.class.path")));
    return session("local-cluster[2,1,1024]", settings);
  }

  public static synchronized SparkSession session(String master, Map<String, String> settings) {
    String kind = master + new TreeMap<>(settings);
    if (!kind.equals(currentKind) && SparkSession.getDefaultSession().isDefined()) {
      SparkSession.getDefaultSession().get().stop();
    }
    currentKind = kind;
    SparkSession.Builder builder = builder(master);
    // On a busy machine executors may take longer to start than Spark waits by default.
    builder.config("spark.scheduler.maxRegisteredResourcesWaitingTime", "180s");
    settings.forEach(builder::config);
    return builder.getOrCreate();
  }

  public static JavaSparkContext context() {
    return JavaSparkContext.fromSparkContext(local().sparkContext());
  }

  /** Maven's output folder. */
  public static Path buildFolder() {
    return Path.of(System.getProperty("auxin.build", "target")).toAbsolutePath();
  }

  /** A place that no other JVM of the tests writes to. Nothing makes it until it is used. */
  private static Path ownFolder() {
    return buildFolder().resolve("test-jvms").resolve(Long.toString(ProcessHandle.current().pid()));
  }

  private static SparkSession.Builder builder(String master) {
    return SparkSession.builder()
        .master(master)
        .appName("auxin-test")
        .config("spark.ui.enabled", "false")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.sql.shuffle.partitions", "2")
        .config("spark.sql.warehouse.dir", ownFolder().resolve("warehouse").toString());
  }
}
