package org.auxin.cli;

import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** Starts the command line's SparkSession, and remembers it so that it can be stopped. */
final class Sessions {
  private static @Nullable Runnable stop;

  private Sessions() {}

  static synchronized SparkSession get(String name) {
    if (SparkSession.getDefaultSession().exists(spark -> !spark.sparkContext().isStopped())) {
      return SparkSession.getDefaultSession().get();
    }
    SparkConf conf = new SparkConf().setIfMissing("spark.master", "local[*]").setAppName(name);
    // What reaches the driver is bounded by the model, which may be larger than Spark's 1 GB.
    conf.setIfMissing("spark.driver.maxResultSize", "0");
    if (hasResource("hive-site.xml") && hasResource("org/apache/spark/sql/hive/HiveUtils.class")) {
      conf.setIfMissing("spark.sql.catalogImplementation", "hive");
    }
    if (conf.get("spark.master").startsWith("local")) {
      // Nothing outside this machine takes part, so nothing should listen to it.
      conf.setIfMissing("spark.ui.enabled", "false")
          .setIfMissing("spark.driver.host", "127.0.0.1")
          .setIfMissing("spark.driver.bindAddress", "127.0.0.1");
      // A task that runs out of memory would otherwise end this JVM before it can say so.
      conf.setIfMissing("spark.executor.killOnFatalError.depth", "0");
    }
    SparkSession spark = SparkSession.builder().config(conf).getOrCreate();
    stop = spark::stop;
    return spark;
  }

  private static boolean hasResource(String name) {
    return Sessions.class.getClassLoader().getResource(name) != null;
  }

  static synchronized void stopOwn() {
    if (stop != null) {
      stop.run();
    }
  }
}
