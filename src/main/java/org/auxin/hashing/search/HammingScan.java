package org.auxin.hashing.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.math.Matrix;
import org.auxin.search.VectorBatch;
import org.auxin.search.flat.Scan;

/** Ranks codes by the number of bits in which they differ from the query's code. */
public final class HammingScan implements Scan {
  /** The bounds fall too fast over the first rows for planes to pay. */
  private static final int FIRST_ROWS = 2048;

  /** Fewer queries do not repay making the planes. */
  private static final int MIN_FOR_PLANES = 32;

  private final Codes stored;
  private final BatchEncoder encoder;
  private final Codes asked;
  private final PlaneAdder adder;
  private final int[] marked = new int[BitPlanes.MAX_ROWS / Long.SIZE];

  /** All but the first rows, once a batch has been large enough. */
  private final List<BitPlanes> stretches = new ArrayList<>();

  public HammingScan(CodeModel model, Codes stored) {
    this.stored = stored;
    encoder = model.encoder(VectorBatch.ROWS);
    asked = new Codes(VectorBatch.ROWS, model.bits());
    adder = BitPlanes.adder(model.bits());
  }

  @Override
  public long[][] nearest(Matrix queries, int k) {
    if (k == 0) {
      return new long[queries.rows][0];
    }
    if (stretches.isEmpty() && queries.rows >= MIN_FOR_PLANES) {
      makePlanes();
    }
    encoder.encode(queries, asked, 0);
    HammingShortlist[] shortlists = new HammingShortlist[queries.rows];
    Arrays.setAll(shortlists, query -> new HammingShortlist(k, stored.bits));
    int counted = stretches.isEmpty() ? stored.count() : FIRST_ROWS;
    for (int from = 0; from < counted; from += STRETCH) {
      for (int query = 0; query < queries.rows; query++) {
        offerEach(query, from, Math.min(counted, from + STRETCH), shortlists[query]);
      }
    }
    for (BitPlanes stretch : stretches) {
      for (int query = 0; query < queries.rows; query++) {
        offerNear(query, stretch, shortlists[query]);
      }
    }
    return Arrays.stream(shortlists).map(HammingShortlist::sorted).toArray(long[][]::new);
  }

  /** No stretch is longer than all before it, so about k of its rows beat the bound so far. */
  private void makePlanes() {
    for (int from = FIRST_ROWS; from < stored.count(); ) {
      int end = from + Math.min(Math.min(from, BitPlanes.MAX_ROWS), stored.count() - from);
      stretches.add(new BitPlanes(stored, from, end));
      from = end;
    }
  }

  private void offerEach(int query, int from, int end, HammingShortlist best) {
    for (int row = next(query, from, end, best.bound());
        row < end;
        row = next(query, row + 1, end, best.bound())) {
      best.offer(stored.distance(row, asked, query), row);
    }
  }

  /** The next row that beats a bound. A loop with no call in it compiles far tighter. */
  private int next(int query, int from, int end, int bound) {
    if (stored.words == 1) {
      long[] codes = stored.data;
      long code = asked.data[query];
      for (int row = from; row < end; row++) {
        if (Long.bitCount(codes[row] ^ code) < bound) {
          return row;
        }
      }
      return end;
    }
    int row = from;
    while (row < end && stored.distance(row, asked, query) >= bound) {
      row++;
    }
    return row;
  }

  /** The words with a mark are listed first, which takes no branch that could be mispredicted. */
  private void offerNear(int query, BitPlanes stretch, HammingShortlist best) {
    long[] marks = stretch.nearer(asked, query, best.bound(), adder);
    int count = 0;
    for (int word = 0; word < stretch.words; word++) {
      marked[count] = word;
      count += (int) ((marks[word] | -marks[word]) >>> 63);
    }
    for (int i = 0; i < count; i++) {
      int first = stretch.from + marked[i] * Long.SIZE;
      for (long rest = marks[marked[i]]; rest != 0; rest &= rest - 1) {
        int row = first + Long.numberOfTrailingZeros(rest);
        if (row < stretch.end) {
          best.offer(stored.distance(row, asked, query), row);
        }
      }
    }
  }

  @Override
  public double reported(float distance) {
    return distance;
  }
}
