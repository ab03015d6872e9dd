package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.hashing.search.CodeScans;
import org.auxin.hashing.search.HammingScan;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.search.VectorBatch;
import org.auxin.search.VectorScaling;
import org.auxin.search.flat.Scan;
import org.auxin.search.flat.TopK;
import org.auxin.search.flat.VectorScan;

/**
 * Retrieval precision on rows that training never sees. Each partition searches a sample of its own
 * rows with its own queries, so only counts are sent. It retrieves the share of that sample that
 * 100 rows are of the whole data, but at least 20.
 *
 * @param rowsSearched the size of that sample
 */
record ValidationPrecision(HashSplit split, int rowsSearched) implements Serializable {
  private static final String TRUTH = "truth";
  private static final int NEIGHBOURS = 100;
  private static final int MIN_NEIGHBOURS = 20;
  private static final int DEFAULT_ROWS_SEARCHED = 16_384;
  private static final int[] DEPTHS = {1, 2, 5, 10, 20, 50, 100, 200, 500, 1000};

  /**
   * The share of retrieved rows that are true neighbours; NaN if there is nothing to judge by, or
   * no such ranking.
   *
   * @param retrieved the rows that it was measured on; NaN if it comes from a checkpoint
   */
  record Precision(double hamming, double asymmetric, double retrieved) {
    boolean isKnown() {
      return !Double.isNaN(asymmetric);
    }

    /** Whether Hamming precision is below another's by over two standard errors. */
    boolean isClearlyBelow(Precision other) {
      return other.hamming - hamming
          > 2 * Math.sqrt(other.hamming * (1 - other.hamming) / retrieved);
    }
  }

  ValidationPrecision(HashSplit split) {
    this(split, DEFAULT_ROWS_SEARCHED);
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
              search(
                  new VectorScan(scaling, data.training().rows(), base),
                  scaling,
                  data,
                  split.queries(data),
                  k));
          return new Bundle();
        });
  }

  /** Of the codes that the states hold under a name. */
  Precision ofStored(Runner<Shard> runner, CodeModel model, String name) {
    return precision(
        Collectives.sum(
            runner,
            (place, data, state) -> {
              Codes codes = new Codes(state.longs(name), model.bits());
              return hits(model, codes.select(base(data, place.partitions())), data, state);
            }));
  }

  /** Of codes that the model finds from nothing, as it will for users. */
  Precision ofFresh(Runner<Shard> runner, CodeModel model) {
    return precision(
        Collectives.sum(
            runner,
            (place, data, state) ->
                hits(model, encode(model, data, place.partitions()), data, state)));
  }

  /** The share of true neighbours found, as more and more rows are retrieved. */
  Evaluation recall(Runner<Shard> runner, CodeModel model) {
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
    for (String ranking : Stream.of("hamming", "asymmetric").filter(sums::has).toList()) {
      series.put(ranking, Arrays.stream(sums.doubles(ranking)).map(n -> n / neighbours).toArray());
    }
    return new Evaluation(true, (long) queries, sums.count("available"), series);
  }

  /** For one batch of queries: how many true neighbours each ranking finds at each depth. */
  private Bundle found(CodeModel model, Shard data, int partitions, int[] truth) {
    if (truth.length == 0) {
      return new Bundle();
    }
    int[] queries = split.queries(data);
    int k = truth.length / queries.length;
    Codes codes = encode(model, data, partitions);
    Matrix asked =
        new VectorBatch(model.scaling().ofQueries(), VectorBatch.ROWS)
            .gather(split.queryBlock(data).rows(), queries, 0);
    Bundle found = new Bundle();
    if (model.whyNotHamming().isEmpty()) {
      found.put("hamming", foundByDepth(new HammingScan(model, codes), asked, truth, k));
    }
    return found
        .putCount("available", queries.length)
        .putNumber("queries", asked.rows)
        .putNumber("neighbours", (double) asked.rows * k)
        .putNumber("searched", (double) asked.rows * base(data, partitions).length)
        .put("asymmetric", foundByDepth(CodeScans.asymmetric(model, codes), asked, truth, k));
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

  private Codes encode(CodeModel model, Shard data, int partitions) {
    int[] base = base(data, partitions);
    Codes codes = new Codes(base.length, model.bits());
    BatchEncoder encoder = model.encoder(VectorBatch.ROWS);
    VectorBatch batch = new VectorBatch(model.scaling(), VectorBatch.ROWS);
    for (int from = 0; from < base.length; from += VectorBatch.ROWS) {
      encoder.encode(batch.gather(data.training().rows(), base, from), codes, from);
    }
    return codes;
  }

  private int[] base(Shard data, int partitions) {
    return split.training(data.training(), (double) rowsSearched * partitions);
  }

  private int neighbours(int[] base) {
    long share = NEIGHBOURS * (long) base.length / split.rows();
    return (int) Math.min(base.length / 4, Math.max(MIN_NEIGHBOURS, share));
  }

  private Bundle hits(CodeModel model, Codes codes, Shard data, Bundle state) {
    int[] truth = state.ints(TRUTH);
    boolean hamming = model.whyNotHamming().isEmpty();
    double[] counts = {truth.length, hamming ? 0 : Double.NaN, 0};
    if (truth.length > 0) {
      int[] queries = split.queries(data);
      int k = truth.length / queries.length;
      ToIntFunction<Scan> hits =
          scan -> shared(truth, search(scan, model.scaling(), data, queries, k), k);
      if (hamming) {
        counts[1] = hits.applyAsInt(new HammingScan(model, codes));
      }
      counts[2] = hits.applyAsInt(CodeScans.asymmetric(model, codes));
    }
    return new Bundle().put("counts", counts);
  }

  /** The k rows found for each query in turn, each query's in ascending order. */
  private int[] search(Scan scan, VectorScaling scaling, Shard data, int[] queries, int k) {
    int[] found = new int[queries.length * k];
    VectorBatch batch = new VectorBatch(scaling.ofQueries(), VectorBatch.ROWS);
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

  private static int shared(int[] truth, int[] found, int k) {
    int count = 0;
    for (int i = 0; i < found.length; i++) {
      count += Arrays.binarySearch(truth, i - i % k, i - i % k + k, found[i]) >= 0 ? 1 : 0;
    }
    return count;
  }

  private static Precision precision(Bundle sums) {
    double[] counts = sums.doubles("counts");
    return new Precision(counts[1] / counts[0], counts[2] / counts[0], counts[0]);
  }
}
