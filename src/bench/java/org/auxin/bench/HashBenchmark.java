package org.auxin.bench;

import static org.auxin.bench.Bench.print;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.hashing.Batch;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.Encoder;
import org.auxin.hashing.search.AsymmetricScan;
import org.auxin.hashing.search.HammingScan;
import org.auxin.hashing.search.Scan;
import org.auxin.input.Inputs;
import org.auxin.input.ReadOptions;
import org.auxin.math.ProductRate;
import org.auxin.math.Rows;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredHash;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.Held;
import org.auxin.spark.RowBlocks;

/**
 * 64-bit codes on sift250k beside FAISS, on two cores. The parts are rounds, flat, scans and peers.
 */
public final class HashBenchmark {
  private static final int ROWS = 250_000;
  private static final int WIDTH = 128;
  private static final int BITS = 64;
  private static final int K = 100;

  /**
   * A row's share of a round's products: two epochs of SVM margins, gradients and whitening, then
   * h(x), t and the pulls, and two sets of decoder sums.
   */
  private static final double FLOPS_A_ROW =
      2.0 * BITS * (2 * 3 * WIDTH + 2 * WIDTH + BITS + 2 * (WIDTH + BITS));

  private HashBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Bench.runAll(
        arguments,
        new String[] {"rounds", "flat", "scans", "peers"},
        name -> {
          switch (name) {
            case "rounds" -> rounds();
            case "flat" -> flat();
            case "scans" -> scans();
            case "peers" -> peers();
            default -> throw Bench.unknown(name);
          }
        });
  }

  private static void rounds() {
    HashEstimator estimator = new HashEstimator().setRounds(10).setOption("parmac.patience", "0");
    HashModel cold = new HashEstimator().setPartitions(2).fit(read("base.bvecs"));
    print("A default fit in a cold JVM: %.1f s", Bench.metric(cold, "trainSeconds"));
    double two = Bench.warmRoundSeconds(estimator.setPartitions(2).fit(read("base.bvecs")));
    double one = Bench.warmRoundSeconds(estimator.setPartitions(1).fit(read("base.bvecs")));
    double ceiling = 2 * ProductRate.gigaflops();
    print(
        "A round on two workers: %.2f s, or %.1f microseconds of core time a row",
        two, 2e6 * two / ROWS);
    print("On one worker: %.2f s, so two are %.2f times as fast", one, one / two);
    print(
        "Its products run at %.2f of the machine's %.0f GFLOP/s",
        FLOPS_A_ROW * ROWS / two / 1e9 / ceiling, ceiling);
  }

  /** With so few rows a round is nearly all Spark's own cost, which lineage would make grow. */
  private static void flat() {
    HashModel model =
        new HashEstimator()
            .setCodes("optimized")
            .setInit("pca")
            .setRounds(500)
            .fit(read("query.bvecs"));
    double[] seconds = Bench.roundSeconds(model).toArray();
    print(
        "With no checkpoints, rounds 51 to 100 take %.1f ms and rounds 451 to 500 take %.1f ms",
        1e3 * Bench.warm(Arrays.stream(seconds, 49, 100)),
        1e3 * Bench.warm(Arrays.stream(seconds, 449, 500)));
  }

  private static void scans() throws IOException, InterruptedException {
    HashModel model = new HashEstimator().setRounds(0).fit(read("base.bvecs"));
    Dataset<Row> codes = model.transform(read("base.bvecs")).select("id", "code").cache();
    Dataset<Row> queries = read("query.bvecs").cache();
    double hammingJob =
        Bench.warmSeconds(9, () -> model.setRank("hamming").search(codes, queries, K).count());
    double asymmetricJob =
        Bench.warmSeconds(9, () -> model.setRank("asymmetric").search(codes, queries, K).count());

    Path folder = Files.createTempDirectory(TestSpark.buildFolder(), "model");
    model.save(folder.toString());
    BinaryAutoencoder plain = StoredHash.open(ModelFolder.read(folder));
    Codes all = new Encoder(plain, Batch.ROWS).encode(collect(read("base.bvecs")));
    List<Codes> halves =
        List.of(
            all.select(IntStream.range(0, ROWS / 2).toArray()),
            all.select(IntStream.range(ROWS / 2, ROWS).toArray()));
    Rows asked = collect(queries);
    double hamming =
        scanSeconds(
            plain, halves.stream().<Scan>map(half -> new HammingScan(plain, half)).toList(), asked);
    double asymmetric =
        scanSeconds(
            plain,
            halves.stream().<Scan>map(half -> new AsymmetricScan(plain, half)).toList(),
            asked);
    print("Hamming: scan %.3f s, whole Spark job %.3f s", hamming, hammingJob);
    print("Asymmetric: scan %.3f s, whole Spark job %.3f s", asymmetric, asymmetricJob);
    Bench.peer(
            "python3-faiss",
            "hash_faiss.py",
            "scans",
            BITS,
            file("base.bvecs"),
            file("query.bvecs"))
        .ifPresent(
            theirs -> {
              print(
                  "FAISS binary scan: %.3f s; over the scan %.2f, over the job %.2f",
                  theirs[0], theirs[0] / hamming, theirs[0] / hammingJob);
              print(
                  "FAISS PQ scan: %.3f s; over the scan %.2f, over the job %.2f",
                  theirs[1], theirs[1] / asymmetric, theirs[1] / asymmetricJob);
            });
  }

  /** One thread for each half of the codes, as two tasks would have. */
  private static double scanSeconds(BinaryAutoencoder model, List<Scan> halves, Rows queries) {
    return Bench.warmSeconds(
        7,
        () ->
            halves.parallelStream()
                .forEach(
                    scan -> {
                      Batch batch = new Batch(model.scaling(), Batch.ROWS);
                      for (int from = 0; from < queries.count(); from += Batch.ROWS) {
                        scan.nearest(batch.read(queries, from), K);
                      }
                    }));
  }

  private static void peers() throws IOException, InterruptedException {
    Object[] small = {
      SharedData.path("siftsmall/siftsmall_base.fvecs"),
      SharedData.path("siftsmall/siftsmall_query.fvecs")
    };
    Object[] large = {file("base.bvecs"), file("query.bvecs")};
    peerPrecision("siftsmall", 16, small);
    peerPrecision("siftsmall", BITS, small);
    peerPrecision("sift250k", BITS, large);
  }

  private static void peerPrecision(String name, int bits, Object[] files)
      throws IOException, InterruptedException {
    Dataset<Row> base = Inputs.read(TestSpark.local(), files[0].toString(), ReadOptions.defaults());
    Dataset<Row> queries =
        Inputs.read(TestSpark.local(), files[1].toString(), ReadOptions.defaults());
    HashEstimator start = new HashEstimator().setBits(bits).setRounds(0);
    HashModel ours = start.fit(base);
    HashModel published = start.setOption("itq.momentum", "0").fit(base);
    Dataset<Row> truth = ours.searchExactly(base, queries, K).select("query", "id").cache();
    for (HashModel model : List.of(published, ours)) {
      long hits =
          model
              .setRank("hamming")
              .search(base, queries, K)
              .select("query", "id")
              .intersect(truth)
              .count();
      print(
          "%s, %d bits: ITQ with momentum %s: %.3f",
          name, bits, model.settings().get("itq.momentum"), (double) hits / truth.count());
    }
    Bench.peer("python3-faiss", "hash_faiss.py", "precision", bits, files[0], files[1])
        .ifPresent(
            theirs ->
                print(
                    "%s, %d bits: FAISS ITQ %.3f, FAISS PQ %.3f",
                    name, bits, theirs[0], theirs[1]));
  }

  private static Rows collect(Dataset<Row> vectors) {
    FeatureColumn features = FeatureColumn.of(vectors.schema(), Inputs.FEATURES);
    return RowBlocks.merge(
            RowBlocks.read(vectors, features, WIDTH).map(Held::new).collect().iterator(), WIDTH)
        .rows();
  }

  private static Dataset<Row> read(String name) {
    return Inputs.read(TestSpark.local(), file(name).toString(), ReadOptions.defaults());
  }

  private static Path file(String name) {
    return SharedData.path("sift250k/" + name);
  }
}
