package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.Encoder;
import org.auxin.hashing.search.AsymmetricScan;
import org.auxin.hashing.search.HammingScan;
import org.auxin.math.Matrix;
import org.auxin.math.VectorBatch;
import org.auxin.math.VectorScaling;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.search.Scan;
import org.auxin.search.TopK;
import org.auxin.search.VectorScan;

/**
 * Retrieval precision on rows that training never sees. Each partition searches a sample of its own
 * rows with its own queries, so only counts are sent. It retrieves the share of that sample that
 * 100 rows are of the whole data, but at least 20.
 */
record ValidationPrecision(HashSplit split) implements Serializable {
  private static final String TRUTH = "truth";
  private static final int NEIGHBOURS = 100;
  private static final int MIN_NEIGHBOURS = 20;
  private static final int MAX_ROWS_SEARCHED = 16_384;
  private static final int[] DEPTHS = {1, 2, 5, 10, 20, 50, 100, 200, 500, 1000};

  /** The share of retrieved rows that are true neighbours; NaN if there is nothing to judge by. */
  record Precision(double hamming, double asymmetric) {
    boolean isKnown() {
      return !Double.isNaN(asymmetric);
    }
  }

  /** Finds the true neighbours, once, and leaves them in the states. */
  void prepare(Runner<Shard> runner, VectorScaling scaling) {
    Collectives.sum(
        runner,
        (place, data, state) -> {
          int[] base = base(data, place.partitions());
          int k = neighbours(base);
          state.put(
              TRUTH,
              search(new VectorScan(scaling, data.training().rows(), base), scaling, data, k));
          return new Bundle();
        });
  }

  /** Of the codes that the states hold under a name. */
  Precision ofStored(Runner<Shard> runner, BinaryAutoencoder model, String name) {
    return precision(
        Collectives.sum(
            runner,
            (place, data, state) -> {
              Codes codes = new Codes(state.longs(name), model.bits());
              return hits(model, codes.select(base(data, place.partitions())), data, state);
            }));
  }

  /** Of codes that the model finds from nothing, as it will for users. */
  Precision ofFresh(Runner<Shard> runner, BinaryAutoencoder model) {
    return precision(
        Collectives.sum(
            runner,
            (place, data, state) ->
                hits(model, encode(model, data, place.partitions()), data, state)));
  }

  /** The share of true neighbours found, as more and more rows are retrieved. */
  Evaluation recall(Runner<Shard> runner, BinaryAutoencoder model) {
    Bundle sums =
        Collectives.sum(
            runner,
            (place, data, state) -> found(model, data, place.partitions(), state.ints(TRUTH)));
    if (sums.isEmpty()) {
      return Evaluation.NONE;
    }
    double queries = sums.number("queries");
    double neighbours = sums.number("neighbours");
    Map<String, double[]> series = new LinkedHashMap<>();
    series.put("searched", new double[] {Math.rint(sums.number("searched") / queries)});
    series.put("neighbours", new double[] {Math.rint(neighbours / queries)});
    series.put("retrieved", Arrays.stream(DEPTHS).asDoubleStream().toArray());
    for (String ranking : List.of("hamming", "asymmetric")) {
      series.put(ranking, Arrays.stream(sums.doubles(ranking)).map(n -> n / neighbours).toArray());
    }
    return new Evaluation(true, (long) queries, sums.count("available"), series);
  }

  /** For one batch of queries: how many true neighbours each ranking finds at each depth. */
  private Bundle found(BinaryAutoencoder model, Shard data, int partitions, int[] truth) {
    if (truth.length == 0) {
      return new Bundle();
    }
    int[] queries = split.queries(data);
    int k = truth.length / queries.length;
    Codes codes = encode(model, data, partitions);
    Matrix asked =
        new VectorBatch(model.scaling(), VectorBatch.ROWS)
            .gather(split.queryBlock(data).rows(), queries, 0);
    return new Bundle()
        .putCount("available", queries.length)
        .putNumber("queries", asked.rows)
        .putNumber("neighbours", (double) asked.rows * k)
        .putNumber("searched", (double) asked.rows * base(data, partitions).length)
        .put("hamming", foundByDepth(new HammingScan(model, codes), asked, truth, k))
        .put("asymmetric", foundByDepth(new AsymmetricScan(model, codes), asked, truth, k));
  }

  private static double[] foundByDepth(Scan scan, Matrix queries, int[] truth, int k) {
    double[] found = new double[DEPTHS.length];
    long[][] nearest = scan.nearest(queries, DEPTHS[DEPTHS.length - 1]);
    for (int query = 0; query < nearest.length; query++) {
      for (int rank = 0; rank < nearest[query].length; rank++) {
        int row = TopK.rowOf(nearest[query][rank]);
        if (Arrays.binarySearch(truth, query * k, query * k + k, row) >= 0) {
          for (int depth = 0; depth < DEPTHS.length; depth++) {
            found[depth] += rank < DEPTHS[depth] ? 1 : 0;
          }
        }
      }
    }
    return found;
  }

  private Codes encode(BinaryAutoencoder model, Shard data, int partitions) {
    int[] base = base(data, partitions);
    Codes codes = new Codes(base.length, model.bits());
    Encoder encoder = new Encoder(model, VectorBatch.ROWS);
    VectorBatch batch = new VectorBatch(model.scaling(), VectorBatch.ROWS);
    for (int from = 0; from < base.length; from += VectorBatch.ROWS) {
      encoder.encode(batch.gather(data.training().rows(), base, from), codes, from);
    }
    return codes;
  }

  private int[] base(Shard data, int partitions) {
    return split.training(data.training(), (double) MAX_ROWS_SEARCHED * partitions);
  }

  private int neighbours(int[] base) {
    long share = NEIGHBOURS * (long) base.length / split.rows();
    return (int) Math.min(base.length / 4, Math.max(MIN_NEIGHBOURS, share));
  }

  private Bundle hits(BinaryAutoencoder model, Codes codes, Shard data, Bundle state) {
    int[] truth = state.ints(TRUTH);
    long[] counts = {truth.length, 0, 0};
    if (truth.length > 0) {
      int k = truth.length / split.queries(data).length;
      counts[1] = shared(truth, search(new HammingScan(model, codes), model.scaling(), data, k), k);
      counts[2] =
          shared(truth, search(new AsymmetricScan(model, codes), model.scaling(), data, k), k);
    }
    return new Bundle().put("counts", counts);
  }

  /** The k rows found for each query in turn, each query's in ascending order. */
  private int[] search(Scan scan, VectorScaling scaling, Shard data, int k) {
    int[] queries = split.queries(data);
    int[] found = new int[queries.length * k];
    VectorBatch batch = new VectorBatch(scaling, VectorBatch.ROWS);
    int filled = 0;
    for (int from = 0; from < queries.length; from += VectorBatch.ROWS) {
      Matrix x = batch.gather(split.queryBlock(data).rows(), queries, from);
      for (long[] entries : scan.nearest(x, k)) {
        for (int i = 0; i < entries.length; i++) {
          found[filled + i] = TopK.rowOf(entries[i]);
        }
        Arrays.sort(found, filled, filled + k);
        filled += k;
      }
    }
    return found;
  }

  private static long shared(int[] truth, int[] found, int k) {
    long count = 0;
    for (int i = 0; i < found.length; i++) {
      count += Arrays.binarySearch(truth, i - i % k, i - i % k + k, found[i]) >= 0 ? 1 : 0;
    }
    return count;
  }

  private static Precision precision(Bundle sums) {
    long[] counts = sums.longs("counts");
    return new Precision(
        (double) counts[1] / (double) counts[0], (double) counts[2] / (double) counts[0]);
  }
}
