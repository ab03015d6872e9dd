package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.hashing.Batch;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.Encoder;
import org.auxin.hashing.Scaling;
import org.auxin.hashing.search.AsymmetricScan;
import org.auxin.hashing.search.HammingScan;
import org.auxin.hashing.search.Scan;
import org.auxin.hashing.search.TopK;
import org.auxin.hashing.search.VectorScan;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;

/**
 * Retrieval precision on rows that training never sees. Each partition searches a sample of its own
 * rows with its own queries, so only counts are sent. It retrieves the share of that sample that
 * 100 rows are of the whole data, but at least 20.
 */
record HeldOut(Split split) implements Serializable {
  private static final String TRUTH = "truth";
  private static final int NEIGHBOURS = 100;
  private static final int FEWEST_NEIGHBOURS = 20;
  private static final int MOST_ROWS_SEARCHED = 16_384;

  /** The share of retrieved rows that are true neighbours; NaN if there is nothing to judge by. */
  record Precision(double hamming, double asymmetric) {
    boolean isKnown() {
      return !Double.isNaN(asymmetric);
    }
  }

  /** Finds the true neighbours, once, and leaves them in the states. */
  void prepare(Runner<HashBlock> runner, Scaling scaling) {
    Collectives.sum(
        runner,
        (place, data, state) -> {
          int[] base = base(data, place.partitions());
          int k = neighbours(base);
          state.put(
              TRUTH,
              search(new VectorScan(scaling, data.vectors().rows(), base), scaling, data, k));
          return new Bundle();
        });
  }

  /** Of the codes that the states hold under a name. */
  Precision ofStored(Runner<HashBlock> runner, BinaryAutoencoder model, String name) {
    return precision(
        Collectives.sum(
            runner,
            (place, data, state) -> {
              Codes codes = new Codes(state.longs(name), model.bits());
              return hits(model, codes.select(base(data, place.partitions())), data, state);
            }));
  }

  /** Of codes that the model finds from nothing, as it will for users. */
  Precision ofFresh(Runner<HashBlock> runner, BinaryAutoencoder model) {
    return precision(
        Collectives.sum(
            runner,
            (place, data, state) -> {
              int[] base = base(data, place.partitions());
              Codes codes = new Codes(base.length, model.bits());
              Encoder encoder = new Encoder(model, Batch.ROWS);
              Batch batch = new Batch(model.scaling(), Batch.ROWS);
              for (int from = 0; from < base.length; from += Batch.ROWS) {
                encoder.encode(batch.gather(data.vectors().rows(), base, from), codes, from);
              }
              return hits(model, codes, data, state);
            }));
  }

  private int[] base(HashBlock data, int partitions) {
    return split.training(data.vectors(), (double) MOST_ROWS_SEARCHED * partitions);
  }

  private int neighbours(int[] base) {
    long share = NEIGHBOURS * (long) base.length / split.rows();
    return (int) Math.min(base.length / 4, Math.max(FEWEST_NEIGHBOURS, share));
  }

  private Bundle hits(BinaryAutoencoder model, Codes codes, HashBlock data, Bundle state) {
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
  private int[] search(Scan scan, Scaling scaling, HashBlock data, int k) {
    int[] queries = split.queries(data);
    int[] found = new int[queries.length * k];
    Batch batch = new Batch(scaling, Batch.ROWS);
    int filled = 0;
    for (int from = 0; from < queries.length; from += Batch.ROWS) {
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
