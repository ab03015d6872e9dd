package org.auxin.bench;

import java.io.IOException;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;

/**
 * The rules {@code admm} and {@code mac} on MNIST, each beside backprop on the same layers, with
 * default settings. The arguments name the rules.
 */
public final class CoordinatesBenchmark {
  private CoordinatesBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Images images = Images.of("mnist");
    Bench.runAll(
        arguments,
        new String[] {"admm", "mac"},
        rule -> {
          String layers =
              switch (rule) {
                case "admm" -> "500,600";
                case "mac" -> "256,128";
                default -> throw Bench.unknown(rule);
              };
          // Whichever ran first would otherwise pay for warming up Spark and the compiler.
          new NetworkClassifier().setLayers(layers).setEpochs(1).fit(images.train());
          double theirs = seconds("backprop", layers, images);
          double ours = seconds(rule, layers, images);
          Bench.print("Time, %s over backprop: %.1f", rule, ours / theirs);
        });
  }

  private static double seconds(String rule, String layers, Images images) {
    NetworkClassificationModel model =
        new NetworkClassifier().setRule(rule).setLayers(layers).fit(images.train());
    double accuracy = images.accuracy(model);
    double seconds = Bench.metric(model, "trainSeconds");
    Bench.print(
        "%s, layers %s: accuracy %.4f in %.1f s, %.0f epochs, %.0f MB sent",
        rule,
        layers,
        accuracy,
        seconds,
        Bench.metric(model, "epochs"),
        Bench.metric(model, "bytesSent") / 1e6);
    return seconds;
  }
}
