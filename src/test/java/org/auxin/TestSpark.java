package org.auxin;

import java.nio.file.Path;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/** The local session that tests share. Ask for it in each test class, and never stop it. */
public final class TestSpark {
  private TestSpark() {}

  public static SparkSession local() {
    return builder("local[2]").getOrCreate();
  }

  public static JavaSparkContext context() {
    return JavaSparkContext.fromSparkContext(local().sparkContext());
  }

  /** Maven's output folder. */
  public static Path buildFolder() {
    return Path.of(System.getProperty("auxin.build", "target")).toAbsolutePath();
  }

  static SparkSession.Builder builder(String master) {
    return SparkSession.builder()
        .master(master)
        .appName("auxin-test")
        .config("spark.ui.enabled", "false")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.sql.shuffle.partitions", "2")
        .config("spark.sql.warehouse.dir", buildFolder().resolve("warehouse").toString());
  }
}
