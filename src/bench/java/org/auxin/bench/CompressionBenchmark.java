package org.auxin.bench;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.model.format.Json;

/**
 * Codecs and the evolved sampler on Fashion-MNIST, on two workers. The parts are {@code sync},
 * {@code local-sgd}, {@code gossip} and {@code resist} (the codecs under that strategy), {@code
 * lossless} (entropy coding and syndromes), {@code evolved} and {@code noise} (the sampler when 40%
 * of the training labels are wrong).
 */
public final class CompressionBenchmark {
  private CompressionBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Images images = Images.of("fashion-mnist");
    Bench.runAll(
        arguments,
        new String[] {"sync", "local-sgd", "evolved", "noise"},
        name -> {
          switch (name) {
            case "sync" -> codecs(images, name, "dithered", "nested", "isgq", "qcs", "linear");
            case "lossless" -> lossless(images);
            case "local-sgd" -> codecs(images, name, "dithered", "nested", "qcs", "linear");
            case "gossip", "resist" -> codecs(images, name, "dithered", "qcs", "linear");
            case "evolved" -> samplers(images, images.train());
            case "noise" -> samplers(images, mislabelled(images.train()));
            default -> throw Bench.unknown(name);
          }
        });
  }

  /**
   * A codec pays on links so slow that the bytes it saves would take longer than its arithmetic.
   */
  private static void codecs(Images images, String strategy, String... codecs) {
    NetworkClassifier classifier = new NetworkClassifier().setPartitions(2).setStrategy(strategy);
    if (strategy.equals("resist")) {
      classifier.setLayers("16xres64");
    }
    // Otherwise the first to run would pay for compiling what all use.
    classifier.setEpochs(2).fit(images.train());
    NetworkClassificationModel exact = classifier.setEpochs(10).fit(images.train());
    double seconds = Bench.warmRoundSeconds(exact);
    double bytes = Bench.metric(exact, "bytesSent");
    Bench.print(
        "%s, none: %.4f, %.1f MB, %.2f s an epoch",
        strategy, images.accuracy(exact), bytes / 1e6, seconds);
    for (String codec : codecs) {
      NetworkClassificationModel model = classifier.setCodec(codec).fit(images.train());
      double sent = Bench.metric(model, "bytesSent");
      double lost = Bench.warmRoundSeconds(model) - seconds;
      double savedBitsALink = 8 * (bytes - sent) / 10 / 2;
      Bench.print(
          "%s, %s: %.4f, %.1f MB (1/%.1f), %.2f s an epoch, %s",
          strategy,
          codec,
          images.accuracy(model),
          sent / 1e6,
          bytes / sent,
          seconds + lost,
          lost < 0.05 * seconds
              ? "no cost in time that shows"
              : String.format(Locale.ROOT, "pays below %.2f Gbit/s", savedBitsALink / lost / 1e9));
    }
  }

  /** One epoch, since decoding syndromes is slow. */
  private static void lossless(Images images) {
    for (NetworkClassifier classifier :
        List.of(
            new NetworkClassifier().setCodec("dithered"),
            new NetworkClassifier().setCodec("dithered").setOption("dithered.entropy", "true"),
            new NetworkClassifier().setCodec("syndrome"))) {
      NetworkClassificationModel model =
          classifier.setPartitions(2).setEpochs(1).fit(images.train());
      Bench.print(
          "%s: %.4f, %.1f MB, %s",
          model.settings().get("codec"),
          images.accuracy(model),
          Bench.metric(model, "bytesSent") / 1e6,
          Json.object(model.metricsJson()).get("rounds"));
    }
  }

  private static void samplers(Images images, Dataset<Row> train) {
    for (NetworkClassifier classifier :
        List.of(
            new NetworkClassifier(),
            new NetworkClassifier().setSampler("evolved"),
            new NetworkClassifier().setSampler("evolved").setOption("evolved.prune", "0.2"))) {
      NetworkClassificationModel model = classifier.setPartitions(2).fit(train);
      double rows =
          Json.object(model.metricsJson()).getAsJsonArray("rounds").asList().stream()
              .mapToDouble(round -> round.getAsJsonObject().get("rows").getAsDouble())
              .sum();
      Bench.print(
          "%s, pruning %s: %.4f, %.0f rows learned from, %.2f s an epoch",
          model.settings().get("sampler"),
          model.settings().getOrDefault("evolved.prune", "0"),
          images.accuracy(model),
          rows,
          Bench.warmRoundSeconds(model));
    }
  }

  /** Two rows in five get one of the nine other labels. */
  private static Dataset<Row> mislabelled(Dataset<Row> train) {
    return train.selectExpr(
        "id",
        "features",
        "(int(label) + if(pmod(xxhash64(id), 5) < 2, 1 + pmod(xxhash64(id, 1), 9), 0)) % 10 as"
            + " label");
  }
}
