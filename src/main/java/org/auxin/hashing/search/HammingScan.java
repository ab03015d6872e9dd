package org.auxin.hashing.search;

import java.util.Arrays;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.hashing.SignKernels;
import org.auxin.math.Matrix;
import org.auxin.search.Scan;
import org.auxin.search.TopK;
import org.auxin.search.VectorBatch;

/** Ranks codes by the number of bits in which they differ from the query's code. */
public final class HammingScan implements Scan {
  private final Codes stored;
  private final BatchEncoder encoder;
  private final Codes asked;

  public HammingScan(CodeModel model, Codes stored) {
    this.stored = stored;
    encoder = model.encoder(VectorBatch.ROWS);
    asked = new Codes(VectorBatch.ROWS, model.bits());
  }

  @Override
  public void offerAll(Matrix queries, TopK[] nearest) {
    encoder.encode(queries, asked, 0);
    HammingShortlist[] shortlists = new HammingShortlist[queries.rows];
    Arrays.setAll(shortlists, query -> new HammingShortlist(nearest[query].k(), stored.bits));
    for (int from = 0; from < stored.count(); from += STRETCH) {
      int to = Math.min(stored.count(), from + STRETCH);
      for (int query = 0; query < queries.rows; query++) {
        HammingShortlist best = shortlists[query];
        for (int row = next(query, from, to, best.bound());
            row < to;
            row = next(query, row + 1, to, best.bound())) {
          best.add(stored.distance(row, asked, query), row);
        }
      }
    }
    for (int query = 0; query < queries.rows; query++) {
      shortlists[query].offerTo(nearest[query]);
    }
  }

  /** The next row that beats a bound. A loop with no call in it compiles far tighter. */
  private int next(int query, int from, int to, int bound) {
    if (stored.words == 1) {
      return SignKernels.Chosen.KERNELS.nearer(stored.data, asked.data[query], from, to, bound);
    }
    int row = from;
    while (row < to && stored.distance(row, asked, query) >= bound) {
      row++;
    }
    return row;
  }

  @Override
  public double reported(float distance) {
    return distance;
  }
}
