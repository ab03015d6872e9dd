package org.auxin.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.Encoder;
import org.auxin.hashing.search.AsymmetricScan;
import org.auxin.hashing.search.HammingScan;
import org.auxin.input.source.Columns;
import org.auxin.math.GemmThroughput;
import org.auxin.math.Rows;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredHash;
import org.auxin.search.VectorBatch;
import org.auxin.search.flat.Scan;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;

/** 64-bit codes on sift250k beside FAISS, the machine's ceiling and one worker. */
final class HashBaselines {
  private static final int WIDTH = Sift.WIDTH;
  private static final int BITS = 64;
  private static final int K = Sift.K;

  private final Scores scores;
  private final Sift sift = Scores.SMALL ? Sift.small() : Sift.large();

  HashBaselines(Scores scores) {
    this.scores = scores;
  }

  void round() {
    HashEstimator estimator = new HashEstimator().setRounds(6).setOption("parmac.patience", "0");
    for (int repeat = 0; repeat < Scores.REPEATS; repeat++) {
      HashModel model = estimator.setPartitions(2).fit(sift.base());
      double two = Bench.warmRoundSeconds(model);
      scores.add(
          new Scores.Row(
              "a ParMAC round's products",
              "twice one core's best `sgemm`",
              Scores.Unit.GIGAFLOPS,
              0.4,
              Scores.NONE),
          flopsForEachRow(model) * Bench.metric(model, "rows") / two / 1e9,
          2 * GemmThroughput.gigaflops());
      scores.add(
          Scores.Row.timed("a ParMAC round on two workers", "one worker", 1.8),
          two,
          Bench.warmRoundSeconds(estimator.setPartitions(1).fit(sift.base())));
    }
  }

  /**
   * A round's products: in each epoch the SVMs' margins, gradients and whitening, and then h(x), t,
   * the pulls and Z'X. Judging the model is not counted.
   */
  private static double flopsForEachRow(HashModel model) {
    double epochs = Bench.rounds(model, "svmEpochs").findFirst().orElseThrow();
    return 2.0
        * BITS
        * (epochs * (2 * WIDTH + WIDTH * WIDTH / VectorBatch.ROWS) + 3 * WIDTH + BITS);
  }

  void scans() throws IOException, InterruptedException {
    HashModel model = new HashEstimator().setRounds(0).fit(sift.base());
    Dataset<Row> codes = model.transform(sift.base()).select("id", "code").cache();
    Dataset<Row> queries = sift.queries().cache();
    Path folder = Files.createTempDirectory(TestSpark.buildFolder(), "model");
    model.save(folder.toString());
    BinaryAutoencoder plain = (BinaryAutoencoder) StoredHash.open(ModelFolder.read(folder));
    Codes all = new Encoder(plain, VectorBatch.ROWS).encode(collect(sift.base()));
    List<Codes> halves =
        List.of(
            all.select(IntStream.range(0, all.count() / 2).toArray()),
            all.select(IntStream.range(all.count() / 2, all.count()).toArray()));
    Rows asked = collect(queries);
    for (int repeat = 0; repeat < Scores.REPEATS; repeat++) {
      double[] theirs = faiss("scans");
      scores.add(
          Scores.Row.timed("Hamming scan, top 100", "FAISS `IndexBinaryFlat`", 2),
          scanSeconds(
              plain,
              halves.stream().<Scan>map(half -> new HammingScan(plain, half)).toList(),
              asked),
          theirs[0]);
      scores.add(
          Scores.Row.timed("the same as a whole Spark job", "FAISS `IndexBinaryFlat`", 1),
          Bench.warmSeconds(5, () -> model.setRank("hamming").search(codes, queries, K).count()),
          theirs[0]);
      scores.add(
          Scores.Row.timed("asymmetric scan, top 100", "FAISS `IndexPQ`", 1),
          scanSeconds(
              plain,
              halves.stream().<Scan>map(half -> new AsymmetricScan(plain, half)).toList(),
              asked),
          theirs[1]);
      scores.add(
          Scores.Row.timed("the same as a whole Spark job", "FAISS `IndexPQ`", Scores.NONE),
          Bench.warmSeconds(5, () -> model.setRank("asymmetric").search(codes, queries, K).count()),
          theirs[1]);
    }
    codes.unpersist();
    queries.unpersist();
  }

  /** Precisions repeat exactly, so these run once. */
  void precision() throws IOException, InterruptedException {
    HashModel hashed = new HashEstimator().fit(sift.base()).setRank("hamming");
    double[] theirs = faiss("precision");
    HashModel optimized = new HashEstimator().setCodes("optimized").fit(sift.base());
    Dataset<Row> truth = hashed.searchExactly(sift.base(), sift.queries(), K).cache();
    scores.add(
        new Scores.Row(
            "precision of optimized 64-bit codes, " + sift.name(),
            "FAISS PQ",
            Scores.Unit.PRECISION,
            Scores.NONE,
            0.55),
        Sift.overlap(optimized.search(sift.base(), sift.queries(), K), truth),
        theirs[1]);
    scores.add(
        Scores.Row.timed("their training", "FAISS PQ", Scores.NONE),
        Bench.metric(optimized, "trainSeconds"),
        theirs[3]);
    scores.add(
        new Scores.Row(
            "Hamming precision of hashed codes",
            "FAISS ITQ",
            Scores.Unit.PRECISION,
            Scores.NONE,
            Scores.NONE),
        Sift.overlap(hashed.search(sift.base(), sift.queries(), K), truth),
        theirs[0]);
    scores.add(
        Scores.Row.timed("their training", "FAISS ITQ", 0.5),
        Bench.metric(hashed, "trainSeconds"),
        theirs[2]);
    truth.unpersist();
  }

  private double[] faiss(String wanted) throws IOException, InterruptedException {
    return Bench.baseline(
            "hash_faiss.py", wanted, BITS, sift.baseFile(), sift.queryFile(), Scores.THREADS)
        .orElse(new double[] {Scores.NONE, Scores.NONE, Scores.NONE, Scores.NONE});
  }

  /** One thread for each half of the codes, as two tasks would have. */
  private static double scanSeconds(BinaryAutoencoder model, List<Scan> halves, Rows queries) {
    return Bench.warmSeconds(
        5,
        () ->
            halves.parallelStream()
                .forEach(
                    scan -> {
                      VectorBatch batch = new VectorBatch(model.scaling(), VectorBatch.ROWS);
                      for (int from = 0; from < queries.count(); from += VectorBatch.ROWS) {
                        scan.nearest(batch.read(queries, from), K);
                      }
                    }));
  }

  private static Rows collect(Dataset<Row> vectors) {
    FeatureColumn features = FeatureColumn.of(vectors.schema(), Columns.FEATURES);
    return RowBlocks.joined(
            Blocks.of(RowBlocks.read(vectors, features, WIDTH)).collect().iterator(), WIDTH)
        .rows();
  }
}
