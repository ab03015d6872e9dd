package org.auxin.hashing.search;

import org.auxin.hashing.Codes;
import org.auxin.math.VectorApi;

/**
 * Finds the codes near a query. This class is the scalar form, which counts the bits of one code
 * after another, and {@link VectorHammingKernels} marks the same rows sooner.
 */
class HammingKernels {
  /** Chosen once for this JVM. It has a class of its own, since a subclass may be chosen. */
  static final class Chosen {
    static final HammingKernels KERNELS =
        VectorApi.choose(HammingKernels.class, reason -> new HammingKernels());

    private Chosen() {}
  }

  /** Stored codes, laid out for searching. */
  @FunctionalInterface
  interface Layout {
    Filter filter(Codes asked, int query);
  }

  /** The stored codes as one query sees them. */
  @FunctionalInterface
  interface Filter {
    /**
     * Sets a bit for each row from {@code from} to {@code end - 1} that differs from the query in
     * fewer bits than a bound. Any bits after those mean nothing.
     *
     * @param from a multiple of {@link BitPlanes#BLOCK_ROWS}
     * @param marks has room for whole blocks
     */
    void markNearer(int bound, int from, int end, long[] marks);
  }

  /** The layout that suits so many queries. */
  Layout layOut(Codes stored, int queries) {
    return (asked, query) ->
        (bound, from, end, marks) -> {
          for (int first = from; first < end; first += Long.SIZE) {
            marks[(first - from) / Long.SIZE] =
                nearer(stored, first, Math.min(end, first + Long.SIZE), asked, query, bound);
          }
        };
  }

  private static long nearer(Codes stored, int from, int end, Codes asked, int query, int bound) {
    long marks = 0;
    if (stored.words == 1) {
      long code = asked.data[query];
      for (int row = from; row < end; row++) {
        if (Long.bitCount(stored.data[row] ^ code) < bound) {
          marks |= 1L << row;
        }
      }
      return marks;
    }
    for (int row = from; row < end; row++) {
      if (stored.distance(row, asked, query) < bound) {
        marks |= 1L << row;
      }
    }
    return marks;
  }
}
