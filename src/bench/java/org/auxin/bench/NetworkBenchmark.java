package org.auxin.bench;

import static org.auxin.bench.Bench.print;

import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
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
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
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

  private final Images images = Images.of("fashion-mnist");

  private NetworkBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    NetworkBenchmark benchmark = new NetworkBenchmark();
    Bench.runAll(
        arguments,
        new String[] {"perceptron", "dense", "conv"},
        name -> {
          switch (name) {
            case "perceptron" -> benchmark.timeToAccuracy();
            case "dense" -> benchmark.warmEpoch(name, DENSE, 10);
            case "conv" -> benchmark.warmEpoch(name, "conv16,pool,conv32,pool,128", 3);
            default -> throw Bench.unknown(name);
          }
        });
  }

  private void timeToAccuracy() {
    NetworkClassificationModel model =
        new NetworkClassifier().setLayers(DENSE).setEpochs(3).fit(images.train());
    double ours = Bench.metric(model, "trainSeconds");
    double accuracy = images.accuracy(model);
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
    Dataset<Row> rows = asVectors(images.train()).repartition(2).cache();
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
      double accuracy = new Images(rows, asVectors(images.test())).accuracy(model);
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
        new NetworkClassifier().setLayers(layers).setEpochs(epochs).fit(images.train());
    double ours = Bench.warmRoundSeconds(model);
    print("Auxin, %s: %.2f s an epoch, %.4f after %d", kind, ours, images.accuracy(model), epochs);
    Bench.peer(
            "python3-torch", "network_torch.py", SharedData.path("fashion-mnist"), kind, epochs, 2)
        .ifPresent(
            numbers -> {
              double theirs = Bench.warm(Arrays.stream(numbers, 0, epochs));
              print(
                  "PyTorch, %s: %.2f s an epoch, %.4f after %d",
                  kind, theirs, numbers[epochs], epochs);
              print("Warm %s epoch, PyTorch over Auxin: %.2f", kind, theirs / ours);
            });
  }

  /** The library that Auxin bundles. */
  private static File openBlas() {
    return new File(
        new File(Loader.load(openblas_nolapack.class)).getParentFile(),
        "libopenblas_nolapack.so.0");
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
}
