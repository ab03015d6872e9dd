package org.auxin.hashing.search;

import java.util.Arrays;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.math.Matrix;
import org.auxin.search.Scan;
import org.auxin.search.VectorBatch;
import org.jspecify.annotations.Nullable;

/** Ranks codes by the number of bits in which they differ from the query's code. */
public final class HammingScan implements Scan {
  private final Codes stored;
  private final BatchEncoder encoder;
  private final Codes asked;

  private final long[] marks = new long[STRETCH / Long.SIZE];
  private final int[] marked = new int[marks.length];
  private HammingKernels.@Nullable Layout layout;

  public HammingScan(CodeModel model, Codes stored) {
    this.stored = stored;
    encoder = model.encoder(VectorBatch.ROWS);
    asked = new Codes(VectorBatch.ROWS, model.bits());
  }

  @Override
  public long[][] nearest(Matrix queries, int k) {
    if (k == 0) {
      return new long[queries.rows][0];
    }
    if (layout == null) {
      layout = HammingKernels.Chosen.KERNELS.layOut(stored, queries.rows);
    }
    encoder.encode(queries, asked, 0);
    HammingKernels.Filter[] filters = new HammingKernels.Filter[queries.rows];
    HammingShortlist[] shortlists = new HammingShortlist[queries.rows];
    for (int query = 0; query < queries.rows; query++) {
      filters[query] = layout.filter(asked, query);
      shortlists[query] = new HammingShortlist(k, stored.bits);
    }
    for (int from = 0; from < stored.count(); ) {
      // The bounds fall fast at first, so the first stretches are short.
      int end =
          Math.min(stored.count(), from + Math.min(STRETCH, Math.max(BitPlanes.BLOCK_ROWS, from)));
      for (int query = 0; query < queries.rows; query++) {
        filters[query].markNearer(shortlists[query].bound(), from, end, marks);
        addMarked(query, from, end, shortlists[query]);
      }
      from = end;
    }
    return Arrays.stream(shortlists).map(HammingShortlist::sorted).toArray(long[][]::new);
  }

  /** The words with a mark are listed first, which takes no branch that could be mispredicted. */
  private void addMarked(int query, int from, int end, HammingShortlist best) {
    int words = (end - from + Long.SIZE - 1) / Long.SIZE;
    marks[words - 1] &= -1L >>> (from - end);
    int count = 0;
    for (int word = 0; word < words; word++) {
      marked[count] = word;
      count += (int) ((marks[word] | -marks[word]) >>> 63);
    }
    for (int i = 0; i < count; i++) {
      int first = from + marked[i] * Long.SIZE;
      for (long rest = marks[marked[i]]; rest != 0; rest &= rest - 1) {
        int row = first + Long.numberOfTrailingZeros(rest);
        best.offer(stored.distance(row, asked, query), row);
      }
    }
  }

  @Override
  public double reported(float distance) {
    return distance;
  }
}
