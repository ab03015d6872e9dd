package org.auxin.bench;

import static org.auxin.bench.Bench.print;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import org.apache.spark.ml.classification.MultilayerPerceptronClassificationModel;
import org.apache.spark.ml.classification.MultilayerPerceptronClassifier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.SharedData;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;

/** Networks on Fashion-MNIST beside MLlib and PyTorch. */
final class NetworkBaselines {
  static final String DENSE = "256,128";

  private static final int ROWS = Scores.SMALL ? 1000 : 60_000;
  private static final double TARGET = Scores.SMALL ? 0.3 : 0.878;
  private static final int MAX_EPOCHS = 10;

  /**
   * MLlib cannot be judged while it trains, and going on from a model would cost its L-BFGS its
   * memory. So it tries these many iterations, each from the start, and only the last try counts.
   */
  private static final int[] ITERATIONS = Scores.SMALL ? new int[] {20} : new int[] {220, 300, 400};

  private final Scores scores;
  private final Images images = Images.of("fashion-mnist");
  private final Dataset<Row> train =
      Scores.SMALL ? images.train().where("id < " + ROWS) : images.train();

  NetworkBaselines(Scores scores) {
    this.scores = scores;
  }

  /** MLlib takes minutes, so it runs once, between Auxin's runs. */
  void timeToAccuracy() throws IOException, InterruptedException {
    int epochs = 1;
    while (epochs <= MAX_EPOCHS && images.accuracy(fit(DENSE, epochs)) < TARGET) {
      epochs++;
    }
    boolean reached = epochs <= MAX_EPOCHS;
    String work =
        "Fashion-MNIST to "
            + TARGET
            + " in a cold JVM, "
            + (reached ? "--epochs " + epochs : "not reached");
    for (int repeat = 0; repeat < Scores.REPEATS; repeat++) {
      scores.add(
          Scores.Row.timed(work, "MLlib's perceptron", 60),
          reached ? coldSeconds(epochs) : Scores.NONE,
          repeat == 0 ? perceptronSeconds() : Scores.NONE);
    }
  }

  void warmEpoch(String kind, String layers, int epochs, double target)
      throws IOException, InterruptedException {
    scores.interleave(
        Scores.Row.timed("a warm epoch of `" + layers + "`", "PyTorch", target),
        () -> {
          NetworkClassificationModel model = fit(layers, epochs);
          print("Auxin reaches %.4f in %d epochs", images.accuracy(model), epochs);
          return Bench.warmRoundSeconds(model);
        },
        () -> {
          Optional<double[]> numbers =
              Bench.baseline(
                  "network_torch.py",
                  SharedData.path("fashion-mnist"),
                  kind,
                  epochs,
                  Scores.THREADS,
                  ROWS);
          numbers.ifPresent(theirs -> print("PyTorch reaches %.4f", theirs[epochs]));
          return numbers
              .map(theirs -> Bench.warm(Arrays.stream(theirs, 0, epochs)))
              .orElse(Scores.NONE);
        });
  }

  private NetworkClassificationModel fit(String layers, int epochs) {
    return new NetworkClassifier().setLayers(layers).setEpochs(epochs).fit(train);
  }

  /** The training time of the command line, as a user gets it. */
  private double coldSeconds(int epochs) throws IOException, InterruptedException {
    Path folder = TestSpark.buildFolder().resolve("perceptron");
    Shell.of("submit/auxin", "--master", "local[2]", "train", "network", "--overwrite")
        .with(
            "--input",
            SharedData.path(
                "fashion-mnist/" + (Scores.SMALL ? "t10k" : "train") + "-images-idx3-ubyte.gz"))
        .with("--model", folder, "--layers", DENSE, "--epochs", epochs)
        .ok();
    NetworkClassificationModel model = NetworkClassificationModel.load(folder.toString());
    return images.accuracy(model) >= TARGET ? Bench.metric(model, "trainSeconds") : Scores.NONE;
  }

  private double perceptronSeconds() {
    print(
        "MLlib's BLAS: %s", dev.ludovic.netlib.blas.BLAS.getInstance().getClass().getSimpleName());
    Dataset<Row> rows = asVectors(train).repartition(2).cache();
    rows.count();
    MultilayerPerceptronClassifier perceptron =
        new MultilayerPerceptronClassifier()
            .setLayers(new int[] {784, 256, 128, 10})
            .setBlockSize(128)
            .setSeed(1);
    double reachedIn = Scores.NONE;
    for (int iterations : ITERATIONS) {
      long start = System.nanoTime();
      MultilayerPerceptronClassificationModel model = perceptron.setMaxIter(iterations).fit(rows);
      double seconds = (System.nanoTime() - start) / 1e9;
      double accuracy = new Images(rows, asVectors(images.test())).accuracy(model);
      print("MLlib, %d iterations: %.4f in %.1f s", iterations, accuracy, seconds);
      if (accuracy >= TARGET) {
        reachedIn = seconds;
        break;
      }
    }
    rows.unpersist();
    return reachedIn;
  }

  private static Dataset<Row> asVectors(Dataset<Row> images) {
    return images.select(
        Images.asVector(images.col("features"), 255).as("features"),
        images.col("label").cast("double"));
  }
}
