package org.auxin.bench;

import static org.auxin.bench.Bench.print;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;

/**
 * Hash codes on two cores. The parts are cold (put it first), flat, itq, paper and
 * paper-partitions.
 */
public final class HashBenchmark {
  private HashBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Bench.runAll(
        arguments,
        new String[] {"cold", "flat", "itq"},
        name -> {
          switch (name) {
            case "cold" ->
                print(
                    "A default fit in a cold JVM: %.1f s",
                    Bench.metric(new HashEstimator().fit(Sift.large().base()), "trainSeconds"));
            case "flat" -> flat();
            case "paper" -> new HashPaper().encoders();
            case "paper-partitions" -> new HashPaper().partitions();
            case "itq" -> {
              itq(Sift.small(), 16);
              itq(Sift.small(), 64);
              itq(Sift.large(), 64);
            }
            default -> throw Bench.unknown(name);
          }
        });
  }

  /** With so few rows a round is nearly all Spark's own cost, which lineage would make grow. */
  private static void flat() {
    HashModel model =
        new HashEstimator()
            .setCodes("optimized")
            .setInit("pca")
            .setRounds(500)
            .fit(Sift.large().queries());
    double[] seconds = Bench.roundSeconds(model).toArray();
    print(
        "With no checkpoints, rounds 51 to 100 take %.1f ms and rounds 451 to 500 take %.1f ms",
        1e3 * Bench.warm(Arrays.stream(seconds, 49, 100)),
        1e3 * Bench.warm(Arrays.stream(seconds, 449, 500)));
  }

  /** The start as published and with momentum, beside FAISS's. */
  private static void itq(Sift sift, int bits) throws IOException, InterruptedException {
    HashEstimator start = new HashEstimator().setBits(bits).setRounds(0);
    HashModel ours = start.fit(sift.base());
    HashModel published = start.setOption("itq.momentum", "0").fit(sift.base());
    Dataset<Row> truth = ours.searchExactly(sift.base(), sift.queries(), Sift.K).cache();
    for (HashModel model : List.of(published, ours)) {
      print(
          "%s, %d bits: ITQ with momentum %s: %.3f",
          sift.name(),
          bits,
          model.settings().get("itq.momentum"),
          Sift.overlap(
              model.setRank("hamming").search(sift.base(), sift.queries(), Sift.K), truth));
    }
    Bench.baseline(
            "hash_faiss.py", "precision", bits, sift.baseFile(), sift.queryFile(), Scores.THREADS)
        .ifPresent(
            theirs ->
                print(
                    "%s, %d bits: FAISS ITQ %.3f, FAISS PQ %.3f",
                    sift.name(), bits, theirs[0], theirs[1]));
  }
}
