package org.auxin.bench;

import com.google.gson.JsonObject;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.classification.MultilayerPerceptronClassificationModel;
import org.apache.spark.ml.classification.MultilayerPerceptronClassifier;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.ReadOptions;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.model.format.Json;
import org.bytedeco.javacpp.Loader;
import org.bytedeco.openblas.global.openblas_nolapack;

/**
 * Networks on Fashion-MNIST beside their peers, on two cores. The arguments name the comparisons:
 * {@code perceptron}, {@code dense} and {@code conv}. Put {@code perceptron} first, so that it
 * times Auxin in a cold JVM.
 */
public final class NetworkBenchmark {
  private static final double TARGET = 0.878;
  private static final int ITERATIONS_A_LEG = Integer.getInteger("auxin.leg", 100);
  private static final int MOST_ITERATIONS = Integer.getInteger("auxin.iterations", 1000);
  private static final String DENSE = "256,128";

  private final Path folder = SharedData.path("fashion-mnist");
  private final Dataset<Row> train = read("train");
  private final Dataset<Row> test = read("t10k");

  private NetworkBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    NetworkBenchmark benchmark = new NetworkBenchmark();
    try {
      for (String name :
          arguments.length == 0 ? new String[] {"perceptron", "dense", "conv"} : arguments) {
        switch (name) {
          case "perceptron" -> benchmark.timeToAccuracy();
          case "dense" -> benchmark.warmEpoch(name, DENSE, Integer.getInteger("auxin.epochs", 10));
          case "conv" ->
              benchmark.warmEpoch(
                  name, "conv16,pool,conv32,pool,128", Integer.getInteger("auxin.epochs", 4));
          default -> throw new IllegalArgumentException("no comparison is named " + name);
        }
      }
    } finally {
      TestSpark.local().stop();
    }
  }

  private void timeToAccuracy() {
    NetworkClassificationModel model =
        new NetworkClassifier().setLayers(DENSE).setEpochs(3).fit(train);
    double ours = Json.object(model.metricsJson()).get("trainSeconds").getAsDouble();
    double accuracy = accuracy(model, test);
    print("Auxin, 3 epochs: %.4f in %.1f s", accuracy, ours);
    double theirs = perceptronSeconds();
    print(
        "Time to %.3f, MLlib over Auxin: %.1f",
        TARGET, accuracy >= TARGET ? theirs / ours : Double.NaN);
  }

  /** Trains in legs, each from the last one's weights, until the target is reached. */
  private double perceptronSeconds() {
    // MLlib's netlib binds on first use; this gives it the OpenBLAS that Auxin has.

    System.setProperty("dev.ludovic.netlib.blas.nativeLibPath", openBlas().getPath());
    print(
        "MLlib's BLAS: %s", dev.ludovic.netlib.blas.BLAS.getInstance().getClass().getSimpleName());
    Dataset<Row> rows = asVectors(train).repartition(2).cache();
    rows.count();
    MultilayerPerceptronClassifier perceptron =
        new MultilayerPerceptronClassifier()
            .setLayers(new int[] {784, 256, 128, 10})
            .setBlockSize(128)
            .setMaxIter(ITERATIONS_A_LEG)
            .setSeed(1);
    double seconds = 0;
    for (int done = ITERATIONS_A_LEG; done <= MOST_ITERATIONS; done += ITERATIONS_A_LEG) {
      long start = System.nanoTime();
      MultilayerPerceptronClassificationModel model = perceptron.fit(rows);
      seconds += (System.nanoTime() - start) / 1e9;
      double accuracy = accuracy(model, asVectors(test));
      print("MLlib, %d iterations: %.4f in %.1f s", done, accuracy, seconds);
      if (accuracy >= TARGET) {
        break;
      }
      perceptron.setInitialWeights(model.weights());
    }
    rows.unpersist();
    return seconds;
  }

  private void warmEpoch(String kind, String layers, int epochs)
      throws IOException, InterruptedException {
    NetworkClassificationModel model =
        new NetworkClassifier().setLayers(layers).setEpochs(epochs).fit(train);
    JsonObject metrics = Json.object(model.metricsJson());
    double ours =
        warm(
            metrics.getAsJsonArray("rounds").asList().stream()
                .mapToDouble(r -> r.getAsJsonObject().get("seconds").getAsDouble()));
    print("Auxin, %s: %.2f s an epoch, %.4f after %d", kind, ours, accuracy(model, test), epochs);
    // PyTorch's own threads can get in the way of the BLAS's, so it gets the better of two runs.
    double theirs = Math.min(torchEpoch(kind, epochs, 1), torchEpoch(kind, epochs, 2));
    print("Warm %s epoch, PyTorch over Auxin: %.2f", kind, theirs / ours);
  }

  private double torchEpoch(String kind, int epochs, int blasThreads)
      throws IOException, InterruptedException {
    ProcessBuilder command =
        new ProcessBuilder(
            System.getProperty("auxin.python", "/usr/bin/python3"),
            "src/bench/python/network_torch.py",
            folder.toString(),
            kind,
            String.valueOf(epochs),
            "2");
    // Debian's PyTorch takes the system's BLAS, which may be the slow reference one.
    command.environment().put("LD_PRELOAD", openBlas().getPath());
    command.environment().put("LD_LIBRARY_PATH", openBlas().getParent());
    command.environment().put("OPENBLAS_NUM_THREADS", String.valueOf(blasThreads));
    Process torch = command.redirectError(ProcessBuilder.Redirect.INHERIT).start();
    if (!torch.waitFor(30L * epochs, TimeUnit.SECONDS)) {
      // Its threads and the BLAS's can spin against each other for many minutes.
      torch.destroyForcibly();
      print("PyTorch on %d BLAS threads took over 30 s an epoch, and is skipped.", blasThreads);
      return Double.POSITIVE_INFINITY;
    }
    List<String> lines =
        new String(torch.getInputStream().readAllBytes(), StandardCharsets.UTF_8).lines().toList();
    if (torch.waitFor() != 0) {
      print("PyTorch did not run, and is skipped. Debian has it as python3-torch.");
      return Double.NaN;
    }
    double seconds =
        warm(Arrays.stream(lines.get(0).split(" ", -1)).mapToDouble(Double::parseDouble));
    print(
        "PyTorch on %d BLAS threads, %s: %.2f s an epoch, %s after %d",
        blasThreads, kind, seconds, lines.get(1), epochs);
    return seconds;
  }

  /** The library that Auxin bundles. */
  private static File openBlas() {
    return new File(
        new File(Loader.load(openblas_nolapack.class)).getParentFile(),
        "libopenblas_nolapack.so.0");
  }

  /** The median of the epochs after the first. */
  private static double warm(DoubleStream seconds) {
    double[] sorted = seconds.skip(1).sorted().toArray();
    return sorted[sorted.length / 2];
  }

  private static double accuracy(Transformer model, Dataset<Row> rows) {
    return model
        .transform(rows)
        .selectExpr("avg(int(double(label) = double(prediction)))")
        .first()
        .getDouble(0);
  }

  private static Dataset<Row> asVectors(Dataset<Row> images) {
    UDF1<byte[], Vector> scaled =
        pixels ->
            Vectors.dense(
                IntStream.range(0, pixels.length)
                    .mapToDouble(i -> (pixels[i] & 0xFF) / 255.0)
                    .toArray());
    return images.select(
        functions
            .udf(scaled, SQLDataTypes.VectorType())
            .apply(images.col("features"))
            .as("features"),
        images.col("label").cast("double"));
  }

  private Dataset<Row> read(String part) {
    return Inputs.read(
        TestSpark.local(),
        folder.resolve(part + "-images-idx3-ubyte.gz").toString(),
        ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED));
  }

  private static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }
}
