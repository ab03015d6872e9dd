package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.input.Pictures;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar on a standalone cluster and HDFS must give the weights that local mode does. */
@Tag("cluster")
class StandaloneTest {
  private static final Path JAR = TestSpark.buildFolder().resolve("auxin.jar");

  @TempDir static Path folder;
  private static Standalone cluster;

  @BeforeAll
  static void start() throws Exception {
    assertThat(JAR).as("the jar; 'submit/auxin --version' builds it").exists();
    cluster = new Standalone(folder);
    cluster.startSpark();
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  void hashingResumesAfterItsDriverIsKilled() throws Exception {
    Path input = ModelKind.HASH.input(folder);
    Object[] job =
        ModelKind.HASH.train(
            upload(input),
            cluster.url("hash"),
            "--rounds",
            12,
            "--checkpoint",
            cluster.url("hash-saves"),
            "--resume",
            "--set",
            "spark.cache=memory_and_disk_ser");
    Object[] kryo = {"--conf", "spark.serializer=org.apache.spark.serializer.KryoSerializer"};
    Process doomed = submit(kryo).with(job).start(folder.resolve("doomed.log"));
    try {
      Standalone.await(
          "a checkpoint",
          () -> cluster.files().globStatus(hdfs("hash-saves/round-00000[2-9]")).length > 0);
    } finally {
      Shell.end(doomed);
    }
    assertThat(cluster.files().exists(hdfs("hash"))).isFalse();

    Shell.Ended resumed = submit(kryo).with(job).run();
    assertThat(resumed.err()).contains("Resuming after round").doesNotContain("round 1/12");
    assertThat(read("hash/weights.safetensors"))
        .isEqualTo(ModelKind.HASH.weights(TestSpark.local(), input, "--rounds", 12));
    assertThat(text("hash/metrics.json")).contains("OpenBLAS");

    CommandRun.ok(
        "encode",
        "--model",
        cluster.url("hash"),
        "--input",
        upload(input),
        "--output",
        cluster.url("codes"));
    CommandRun.ok(
        "search",
        "--model",
        cluster.url("hash"),
        "--base",
        cluster.url("codes"),
        "--queries",
        upload(input),
        "--k",
        2,
        "--output",
        cluster.url("found.csv"));
    assertThat(text("found.csv").lines()).hasSize(1 + 2 * 600);
  }

  @Test
  void anIndexOnHdfsIsAppendedToAndSearchedByTheCluster() throws Exception {
    String vectors = upload(ModelKind.HASH.input(Files.createDirectories(folder.resolve("knn"))));
    String index = cluster.url("index");
    CommandRun.ok("index", "--input", vectors, "--output", index);
    submit().with("index", "--input", vectors, "--output", index, "--append").ok();
    submit("--conf", "spark.serializer=org.apache.spark.serializer.KryoSerializer")
        .with(
            "knn",
            "--base",
            index,
            "--queries",
            vectors,
            "--k",
            2,
            "--output",
            cluster.url("knn.csv"))
        .ok();
    assertThat(text("knn.csv").lines()).hasSize(1 + 2 * 600).contains("7,1,7,0.0", "7,2,607,0.0");
    assertThat(text("knn.report.html")).contains("Sizes of the cells");
  }

  /** The jar has the decoder under another name, and a model travels to executors that use Kryo. */
  @Test
  void picturesOnHdfsTrainAResNetWhoseImportIsFineTuned() throws Exception {
    Path local = folder.resolve("pictures");
    Pictures.write(local, 60, 8, Pictures.CLASSES);
    Files.copy(Path.of("src/test/resources/images/colour-cmyk.jpg"), local.resolve("red/cmyk.jpg"));
    String pictures = upload(local);
    Object[] kryo = {"--conf", "spark.serializer=org.apache.spark.serializer.KryoSerializer"};
    submit(kryo)
        .with(
            "train",
            "network",
            "--input",
            pictures,
            "--model",
            cluster.url("resnet"),
            "--layers",
            "resnet8",
            "--augment",
            "crop,flip",
            "--strategy",
            "ddg",
            "--batch",
            10,
            "--epochs",
            6,
            "--rounds",
            1)
        .ok();
    CommandRun.ok(
        "export", "--model", cluster.url("resnet"), "--output", cluster.url("resnet.onnx"));
    CommandRun.ok(
        "import", "--onnx", cluster.url("resnet.onnx"), "--output", cluster.url("imported"));
    submit(kryo)
        .with(
            "train",
            "network",
            "--input",
            pictures,
            "--model",
            cluster.url("tuned"),
            "--continue-from",
            cluster.url("imported"),
            "--set",
            "network.head=new",
            "--rounds",
            2,
            "--epochs",
            100)
        .ok();
    assertThat(
            CommandRun.ok(
                    "evaluate", "--model", cluster.url("tuned"), "--input", pictures, "--json")
                .json()
                .get("accuracy")
                .getAsDouble())
        .isGreaterThan(0.9);
  }

  @Test
  void aNetworkTrainsOnPeersInClusterDeployModeFromParquet() throws Exception {
    Path input = folder.resolve("table.parquet");
    TestSpark.local()
        .read()
        .option("header", true)
        .option("inferSchema", true)
        .csv(ModelKind.NETWORK.input(folder).toString())
        .write()
        .parquet(input.toString());
    inClusterMode()
        .with(
            ModelKind.NETWORK.train(
                upload(input),
                cluster.url("network"),
                "--checkpoint",
                cluster.url("network-saves")))
        .ok();

    assertThat(text("network/metrics.json")).contains("\"runner\": \"peers\"", "OpenBLAS");
    assertThat(read("network/weights.safetensors"))
        .isEqualTo(ModelKind.NETWORK.weights(TestSpark.local(), input));
  }

  @Test
  void aDriverThatFailsOnTheClusterFailsTheScript() throws Exception {
    Shell.Ended ended =
        inClusterMode()
            .with(ModelKind.HASH.train(cluster.url("nothing"), cluster.url("never")))
            .run();
    assertThat(ended.status()).as(ended.err()).isEqualTo(1);
    assertThat(ended.err()).contains("is FAILED");
  }

  @Test
  void theReadmesGraphTrainsUnderDynamicAllocation() throws Exception {
    Path input = ModelKind.GRAPH.input(folder);
    upload(input);
    Object[] words =
        Readme.commands("spark-submit").get(0).stream()
            .map(word -> word.replace("spark://master:7077", cluster.master()))
            .map(word -> word.replace("hdfs:///", cluster.url("input/")))
            .toArray();
    assertThat(words).contains("spark.dynamicAllocation.enabled=true");
    sparkSubmit("--conf", "spark.dynamicAllocation.executorIdleTimeout=2s")
        .with(words)
        .with("--layers", 8, "--partitions", 2, "--rounds", ModelKind.ROUNDS)
        .ok();
    assertThat(read("input/gcn/weights.safetensors"))
        .isEqualTo(ModelKind.GRAPH.weights(TestSpark.local(), input));
    assertThat(text("input/gcn/report.html")).contains("ADMM residuals");
  }

  private static Shell inClusterMode() throws IOException {
    return Shell.of(
            "submit/standalone.sh",
            cluster.master(),
            "--driver-java-options",
            Standalone.QUICK_START)
        .with("--conf", "spark.executor.cores=1", "--conf", "spark.ui.enabled=false")
        .env("DEPLOY_MODE", "cluster")
        .env("AUXIN_JAR", upload(JAR))
        .env("DRIVER_MEMORY", "768m")
        .env("EXECUTOR_MEMORY", "768m")
        .env("CORES", 2);
  }

  private static Shell submit(Object... options) {
    return sparkSubmit(options).with(JAR);
  }

  /** Plain spark-submit, in client mode. */
  private static Shell sparkSubmit(Object... options) {
    return Standalone.spark("org.apache.spark.deploy.SparkSubmit")
        .with(
            "--master",
            cluster.master(),
            "--executor-memory",
            "768m",
            "--executor-cores",
            1,
            "--total-executor-cores",
            2)
        .with(
            "--conf",
            "spark.executor.extraJavaOptions=" + Standalone.QUICK_START,
            "--conf",
            "spark.log.level=WARN")
        .with(options);
  }

  private static String upload(Path local) throws IOException {
    String name = "input/" + local.getFileName();
    cluster.files().copyFromLocalFile(new org.apache.hadoop.fs.Path(local.toUri()), hdfs(name));
    return cluster.url(name);
  }

  private static byte[] read(String path) throws IOException {
    try (InputStream in = cluster.files().open(hdfs(path))) {
      return in.readAllBytes();
    }
  }

  private static String text(String path) throws IOException {
    return new String(read(path), StandardCharsets.UTF_8);
  }

  private static org.apache.hadoop.fs.Path hdfs(String path) {
    return new org.apache.hadoop.fs.Path(cluster.url(path));
  }
}
