package org.auxin.bench;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;

/** The ParMAC paper's table on sift250k, by {@code conf/reproductions/parmac.conf}. */
final class HashPaper {
  private final Sift sift = Sift.large();
  private final Dataset<Row> base = sift.base().cache();
  private final Dataset<Row> truth =
      new HashEstimator()
          .setInit("pca")
          .setRounds(0)
          .fit(sift.queries())
          .searchExactly(base, sift.queries(), Sift.K)
          .cache();

  void encoders() {
    run("--rounds 0");
    run("--encoder linear");
    run("--encoder rbf --set rbf.centres=2000 --set rbf.bandwidth=0.41");
  }

  void partitions() {
    for (int count = 2; count <= 32; count *= 2) {
      run("--partitions " + count);
    }
  }

  private void run(String flags) {
    Path folder = Bench.reproduce("hash", "parmac", sift.baseFile(), List.of(flags.split(" ", -1)));
    HashModel model = HashModel.load(folder.toString()).setRank("hamming");
    Dataset<Row> codes = model.transform(base).selectExpr("position as id", "code").cache();
    Dataset<Row> found = model.search(codes, sift.queries(), Sift.K).cache();
    Bench.print(
        "%s: recall at 100 %.3f, or %.3f with ties to the lower id; precision %.3f; round %.0f, %.0f MB",
        flags,
        recallWinningTies(
            words(codes.orderBy("id")), words(model.transform(sift.queries()).orderBy("position"))),
        Sift.overlap(found, truth.where("rank = 1")),
        Sift.overlap(found, truth),
        Bench.metric(model, "bestRound"),
        Bench.metric(model, "bytesSent") / 1e6);
    found.unpersist();
    codes.unpersist();
  }

  /** The paper's recall, in which the nearest neighbour comes first among codes at its distance. */
  private double recallWinningTies(long[] codes, long[] queries) {
    int hits = 0;
    for (Row pair : truth.where("rank = 1").selectExpr("int(query)", "int(id)").collectAsList()) {
      long query = queries[pair.getInt(0)];
      int distance = Long.bitCount(query ^ codes[pair.getInt(1)]);
      long nearer =
          Arrays.stream(codes).filter(code -> Long.bitCount(query ^ code) < distance).count();
      hits += nearer < Sift.K ? 1 : 0;
    }
    return (double) hits / queries.length;
  }

  private static long[] words(Dataset<Row> coded) {
    return coded.select("code").collectAsList().stream()
        .mapToLong(row -> ByteBuffer.wrap(row.<byte[]>getAs(0)).getLong())
        .toArray();
  }
}
