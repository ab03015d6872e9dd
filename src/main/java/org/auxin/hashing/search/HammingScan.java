package org.auxin.hashing.search;

import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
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
    for (int from = 0; from < stored.count(); from += STRETCH) {
      int to = Math.min(stored.count(), from + STRETCH);
      for (int query = 0; query < queries.rows; query++) {
        TopK heap = nearest[query];
        for (int row = next(query, from, to, heap);
            row < to;
            row = next(query, row + 1, to, heap)) {
          heap.offer((float) stored.distance(row, asked, query), row);
        }
      }
    }
  }

  /** The next row that beats the heap's bound. A loop with no call in it compiles far tighter. */
  private int next(int query, int from, int to, TopK heap) {
    int bound = (int) heap.bound();
    if (stored.words == 1) {
      return nextInOneWord(stored.data, asked.data[query], from, to, bound);
    }
    int row = from;
    while (row < to && stored.distance(row, asked, query) >= bound) {
      row++;
    }
    return row;
  }

  private static int nextInOneWord(long[] codes, long query, int from, int to, int bound) {
    for (int row = from; row < to; row++) {
      if (Long.bitCount(codes[row] ^ query) < bound) {
        return row;
      }
    }
    return to;
  }

  @Override
  public double reported(float distance) {
    return distance;
  }
}
