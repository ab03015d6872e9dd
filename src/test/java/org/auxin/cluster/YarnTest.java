package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** submit/yarn.sh on a resource manager and a node manager, with executors in real containers. */
@Tag("cluster")
class YarnTest {
  @TempDir static Path folder;
  private static Process yarn;

  /** YARN in a process of its own, whose libraries the other tests need not load. */
  static final class Daemons {
    public static void main(String[] arguments) throws Exception {
      YarnConfiguration settings = new YarnConfiguration();
      for (String daemon : List.of("resourcemanager", "nodemanager")) {
        settings.set("yarn." + daemon + ".bind-host", "127.0.0.1");
        settings.set("yarn." + daemon + ".hostname", "127.0.0.1");
      }
      settings.set("yarn.nodemanager.disk-health-checker.enable", "false");
      settings.set("yarn.scheduler.capacity.maximum-am-resource-percent", "1");
      settings.set("yarn.scheduler.capacity.root.queues", "default");
      settings.set("yarn.scheduler.capacity.root.default.capacity", "100");
      settings.set("yarn.minicluster.yarn.nodemanager.resource.memory-mb", "8192");
      settings.set("yarn.resourcemanager.nodemanagers.heartbeat-interval-ms", "100");
      MiniYARNCluster cluster = new MiniYARNCluster("yarn", 1, 1, 1);
      cluster.init(settings);
      cluster.start();
      cluster.waitForNodeManagersToConnect(60_000);
      Path partial = Path.of(arguments[0] + ".partial");
      try (OutputStream out = Files.newOutputStream(partial)) {
        cluster.getConfig().writeXml(out);
      }
      Files.move(partial, Path.of(arguments[0]));
      Thread.currentThread().join();
    }
  }

  @BeforeAll
  static void start() throws Exception {
    Path site = Files.createDirectories(folder.resolve("hadoop")).resolve("yarn-site.xml");
    Path log = folder.resolve("yarn.log");
    yarn =
        Standalone.java(Standalone.classPathWith("yarn"), Daemons.class.getName(), site)
            .in(folder)
            .start(log);

    Path jars = Files.createDirectories(folder.resolve("spark/jars"));
    for (String source : List.of("spark-home/jars", "cluster-jars/yarn")) {
      try (Stream<Path> files = Files.list(TestSpark.buildFolder().resolve(source))) {
        for (Path jar : files.toList()) {
          Files.createSymbolicLink(jars.resolve(jar.getFileName()), jar);
        }
      }
    }
    Path submit = Files.createDirectories(folder.resolve("spark/bin")).resolve("spark-submit");
    Files.writeString(
        submit,
        "#!/bin/sh\nexec '%s/bin/java' %s '@%s' -cp \"$HADOOP_CONF_DIR:$SPARK_HOME/jars/*\" %s \"$@\"\n"
            .formatted(
                System.getProperty("java.home"),
                Standalone.QUICK_START,
                Path.of("conf/java-options").toAbsolutePath(),
                "org.apache.spark.deploy.SparkSubmit"));
    assertThat(submit.toFile().setExecutable(true)).isTrue();
    Standalone.await("YARN", () -> Files.exists(site) || !yarn.isAlive());
    assertThat(site).as(Files.readString(log)).exists();
  }

  @AfterAll
  static void stop() throws InterruptedException {
    Shell.end(yarn);
  }

  @ParameterizedTest
  @CsvSource({"client, HASH, stages", "cluster, NETWORK, peers"})
  void aFitGivesTheWeightsOfLocalMode(String mode, ModelKind kind, String runner) throws Exception {
    Path input = kind.input(folder);
    Path model = folder.resolve(mode);
    Shell job = Shell.of("submit/yarn.sh", "--driver-memory", "768m");
    for (String setting :
        List.of(
            "yarn.jars=local:" + folder.resolve("spark/jars") + "/*",
            "yarn.stagingDir=" + folder.resolve("staging").toUri(),
            "yarn.maxAppAttempts=1",
            "yarn.report.interval=200ms",
            "ui.enabled=false",
            "yarn.am.extraJavaOptions=" + Standalone.QUICK_START,
            "driver.extraJavaOptions=" + Standalone.QUICK_START,
            "executor.extraJavaOptions=" + Standalone.QUICK_START)) {
      job.with("--conf", "spark." + setting);
    }
    for (String container : List.of("spark.yarn.appMasterEnv.", "spark.executorEnv.")) {
      job.with("--conf", container + "JAVA_HOME=" + System.getProperty("java.home"))
          .with("--conf", container + "SPARK_LOCAL_IP=127.0.0.1");
      // Containers inherit no environment, and the same bits need the same BLAS kernels.
      System.getenv().entrySet().stream()
          .filter(variable -> variable.getKey().startsWith("OPENBLAS_"))
          .forEach(variable -> job.with("--conf", container + variable));
    }
    job.with(
            kind.train(
                input.toUri(),
                model.toUri(),
                "--checkpoint",
                folder.resolve(mode + "-saves").toUri()))
        .env("SPARK_HOME", folder.resolve("spark"))
        .env("HADOOP_CONF_DIR", folder.resolve("hadoop"))
        .env("DEPLOY_MODE", mode)
        .env("EXECUTORS", 2)
        .env("EXECUTOR_CORES", 1)
        .env("EXECUTOR_MEMORY", "600m")
        .ok();

    assertThat(model.resolve("metrics.json"))
        .content()
        .contains("\"runner\": \"" + runner, "OpenBLAS");
    assertThat(ModelKind.weightsIn(model)).isEqualTo(kind.weights(TestSpark.local(), input));
  }
}
