package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.auxin.Shell;
import org.auxin.TestSpark;

/** A Spark master, two worker processes and an HDFS, all on loopback. */
final class Standalone implements AutoCloseable {
  static final String QUICK_START = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC";

  private static final String LOOPBACK = "127.0.0.1";
  private static final int PATIENCE_SECONDS = 120;

  private final Path folder;
  private final List<Process> daemons = new ArrayList<>();
  private final MiniDFSCluster hdfs;
  private String master = "";

  Standalone(Path folder) throws IOException {
    this.folder = folder;
    Configuration settings = new Configuration();
    settings.set(MiniDFSCluster.HDFS_MINIDFS_BASEDIR, folder.resolve("hdfs").toString());
    hdfs = new MiniDFSCluster.Builder(settings).numDataNodes(1).build();
  }

  void startSpark() throws Exception {
    Path log = daemon("master", "org.apache.spark.deploy.master.Master");
    Pattern address = Pattern.compile("master at (spark://[\\d.:]+)");
    await("the master", () -> address.matcher(Files.readString(log)).find());
    Matcher found = address.matcher(Files.readString(log));
    assertThat(found.find()).isTrue();
    master = found.group(1);
    for (String worker : List.of("worker1", "worker2")) {
      // One core is for the driver, in cluster deploy mode.
      daemon(
          worker,
          "org.apache.spark.deploy.worker.Worker",
          "--cores",
          2,
          "--memory",
          "2g",
          "--work-dir",
          folder.resolve(worker),
          master);
    }
    await("the workers", () -> Files.readString(log).split("Registering worker", -1).length == 3);
  }

  String master() {
    return master;
  }

  FileSystem files() throws IOException {
    return hdfs.getFileSystem();
  }

  String url(String path) {
    return "hdfs://" + LOOPBACK + ":" + hdfs.getNameNodePort() + "/" + path;
  }

  /** A JVM that can run Spark, on loopback only. */
  static Shell java(String classPath, Object... arguments) {
    return Shell.of(Path.of(System.getProperty("java.home"), "bin", "java"))
        .with((Object[]) QUICK_START.split(" "))
        .with(
            "@" + Path.of("conf/java-options").toAbsolutePath(),
            "-Dspark.ui.enabled=false",
            "-Dspark.master.rest.enabled=false")
        .with("-cp", classPath)
        .with(arguments)
        .env("SPARK_LOCAL_IP", LOOPBACK);
  }

  /** This JVM's class path, and a set of the jars that the profile "cluster" has fetched. */
  static String classPathWith(String jars) {
    Path more = TestSpark.buildFolder().resolve("cluster-jars").resolve(jars);
    assertThat(more).as("the jars that 'mvn -Pcluster test' fetches").isDirectory();
    return System.getProperty("java.class.path") + File.pathSeparator + more + "/*";
  }

  /** A class of Spark's, run as Spark's own scripts run it. */
  static Shell spark(String main) {
    Path home = TestSpark.buildFolder().resolve("spark-home");
    return java(home.resolve("jars") + "/*", main)
        .env("SPARK_HOME", home)
        .env("SPARK_SCALA_VERSION", "2.13");
  }

  static void await(String what, Callable<Boolean> condition) throws Exception {
    for (int waited = 0; !condition.call(); waited++) {
      assertThat(waited)
          .as("tenths of a second waiting for " + what)
          .isLessThan(10 * PATIENCE_SECONDS);
      Thread.sleep(100);
    }
  }

  private Path daemon(String name, String main, Object... arguments) throws IOException {
    Path log = folder.resolve(name + ".log");
    daemons.add(
        spark(main)
            .with("--host", LOOPBACK, "--port", 0, "--webui-port", 0)
            .with(arguments)
            .start(log));
    return log;
  }

  @Override
  public void close() {
    try {
      for (Process daemon : daemons) {
        Shell.end(daemon);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      hdfs.shutdown();
    }
  }
}
