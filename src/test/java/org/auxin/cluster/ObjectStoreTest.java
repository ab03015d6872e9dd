package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.fs.StorageStatistics;
import org.apache.spark.sql.SparkSession;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.storage.KilledWrites;
import org.auxin.spark.storage.Storage;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Hadoop's S3A client before S3Proxy, a server of the S3 protocol that keeps objects in memory. */
@Tag("cluster")
class ObjectStoreTest {
  private static final String BUCKET = "s3a://bucket/";
  private static final String KEY = "test";

  @TempDir Path folder;

  @Test
  void inputOutputCheckpointsAndResumingWorkOnS3a() throws Exception {
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    String endpoint = "http://127.0.0.1:" + port;
    Path settings =
        Files.write(
            folder.resolve("s3proxy.conf"),
            List.of(
                "s3proxy.endpoint=" + endpoint,
                "s3proxy.authorization=none",
                "s3proxy.ignore-unknown-headers=true",
                "jclouds.provider=transient",
                "jclouds.identity=" + KEY,
                "jclouds.credential=" + KEY));
    Path log = folder.resolve("s3proxy.log");
    Process server =
        Standalone.java(
                TestSpark.buildFolder().resolve("cluster-jars/s3proxy") + "/*",
                "org.gaul.s3proxy.Main",
                "--properties",
                settings)
            .env("AWS_EC2_METADATA_DISABLED", true)
            .start(log);
    try {
      Standalone.await("S3Proxy", () -> !server.isAlive() || createBucket(endpoint));
      assertThat(server.isAlive()).as(Files.readString(log)).isTrue();
      Shell client =
          Standalone.java(Standalone.classPathWith("s3a")).env("AWS_EC2_METADATA_DISABLED", true);
      for (String setting :
          List.of(
              "endpoint=" + endpoint,
              "endpoint.region=us-east-1",
              "path.style.access=true",
              "aws.credentials.provider=org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
              "access.key=" + KEY,
              "secret.key=" + KEY,
              "attempts.maximum=1",
              "retry.limit=1")) {
        client.with("-Dspark.hadoop.fs.s3a." + setting);
      }
      assertThat(client.with(Client.class.getName(), folder).ok()).contains("all done");
    } finally {
      Shell.end(server);
    }
  }

  private static boolean createBucket(String endpoint) throws InterruptedException {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create(endpoint + "/bucket"))
            .PUT(HttpRequest.BodyPublishers.noBody())
            .build();
    try {
      return HttpClient.newHttpClient()
              .send(request, HttpResponse.BodyHandlers.discarding())
              .statusCode()
          == 200;
    } catch (IOException notYet) {
      return false;
    }
  }

  /** The test's own steps, in a JVM that has S3A's libraries and Spark's source for Avro. */
  static final class Client {
    public static void main(String[] arguments) throws IOException {
      SparkSession spark = TestSpark.local();
      try {
        Storage storage = new Storage(spark.sessionState().newHadoopConf());
        Path input = ModelKind.HASH.input(Path.of(arguments[0]));
        storage.write(storage.resolve(BUCKET + "in/vectors.fvecs"), Files.readAllBytes(input));
        trainAndResume(storage, ModelKind.HASH.weights(spark, input));
        encodeAndSearch(spark, storage);
        StorageStatistics counts = storage.of(storage.resolve(BUCKET)).getStorageStatistics();
        long copies = counts.getLong("object_copy_requests");
        assertThat(copies).as("checkpoints are renamed").isPositive();
        KilledWrites.check(
            spark,
            "org.apache.hadoop.fs.s3a.S3AFileSystem",
            BUCKET + "killed",
            Path.of(arguments[0]));
        assertThat(counts.getLong("object_copy_requests")).isEqualTo(copies);
        System.out.println("all done");
      } finally {
        spark.stop();
      }
    }

    private static void trainAndResume(Storage storage, byte[] expected) throws IOException {
      Object[] job =
          ModelKind.HASH.train(
              BUCKET + "in",
              BUCKET + "model",
              "--checkpoint",
              BUCKET + "saves",
              "--resume",
              "--overwrite");
      org.apache.hadoop.fs.Path weights = storage.resolve(BUCKET + "model/weights.safetensors");
      CommandRun.ok(job);
      assertThat(storage.read(weights)).isEqualTo(expected);

      // This is what a kill leaves while the store copies the last checkpoint to its real name.
      storage.rename(
          storage.resolve(BUCKET + "saves/round-000004/part-00001"),
          storage.resolve(BUCKET + "saves/moved"));
      storage.write(storage.resolve(BUCKET + "saves/round-000004.partial/part-00001"), new byte[1]);
      assertThat(CommandRun.progressOf(job)).contains("Resuming after round 3.");
      assertThat(storage.read(weights)).isEqualTo(expected);
    }

    private static void encodeAndSearch(SparkSession spark, Storage storage) throws IOException {
      Inputs.read(spark, BUCKET + "in", ReadOptions.defaults())
          .select(Columns.FEATURES)
          .limit(5)
          .write()
          .format("avro")
          .save(BUCKET + "queries");
      CommandRun.ok(ModelKind.HASH.apply(BUCKET + "model", BUCKET + "in", BUCKET + "codes"));
      CommandRun.ok(
          "search",
          "--model",
          BUCKET + "model",
          "--base",
          BUCKET + "codes",
          "--queries",
          BUCKET + "queries",
          "--k",
          2,
          "--output",
          BUCKET + "found.csv");
      String found =
          new String(storage.read(storage.resolve(BUCKET + "found.csv")), StandardCharsets.UTF_8);
      assertThat(found.lines()).hasSize(1 + 2 * 5);
    }
  }
}
