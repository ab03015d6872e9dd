package org.auxin.search.sparse;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.IntList;
import org.auxin.math.LongIndex;
import org.auxin.math.Row;
import org.auxin.math.SparseMatrix;
import org.auxin.search.Attributes;
import org.auxin.search.Metric;
import org.auxin.search.SearchRows;
import org.auxin.search.VectorBlock;

/**
 * Sparse rows, with copies in one place as in a {@link VectorBlock}. The places ascend by their
 * least ids, and each row's columns ascend.
 *
 * @param squares each row's squared length
 * @param names the rows' ids and attributes, in a block of no features
 */
public record SparseBlock(Metric metric, SparseMatrix rows, double[] squares, VectorBlock names)
    implements Serializable {
  /** Converts rows that ascend by id. Those with equal values and attributes share a place. */
  public static SparseBlock of(SearchRows given, Metric metric, String side) {
    return of(given, metric, side, true);
  }

  /** Converts rows in any order, each to a place of its own. */
  public static SparseBlock ofSample(SearchRows given, Metric metric, String side) {
    return of(given, metric, side, false);
  }

  /** A hash of a row's values, by which copies come to one shard. */
  public static long hash(Row.Sparse row) {
    return IntList.hash(Arrays.hashCode(row.values()), row.columns());
  }

  public int count() {
    return squares.length;
  }

  /**
   * The distance of two rows that have these squared lengths and this inner product, as {@link
   * Metric#inner} counts it.
   */
  double distance(double dot, double square, double otherSquare) {
    return switch (metric) {
      case L2 -> Math.max(0, square + otherSquare - 2 * dot);
      case COSINE -> Math.max(0, 2 - 2 * dot / Math.sqrt(square * otherSquare));
      case DOT -> 0.0 - dot;
      case JACCARD -> (square + otherSquare - 2 * dot) / (square + otherSquare - dot);
    };
  }

  private static SparseBlock of(SearchRows given, Metric metric, String side, boolean merging) {
    Attributes attributes = given.attributes();
    SparseMatrix rows = new SparseMatrix();
    LongIndex hashes = new LongIndex(0);
    IntList firsts = new IntList();
    int[] places = new int[given.count()];
    int[] starts = new int[given.count() + 1];
    for (int i = 0; i < places.length; i++) {
      Row.Sparse row = given.block().rows().row(i).sparse();
      long hash = merging ? hash(row) + (attributes == null ? 0 : attributes.hash(i)) : i;
      int place = hashes.add(hash);
      while (place < firsts.size() && !isCopy(given, firsts.get(place), i, row)) {
        place = hashes.add(++hash);
      }
      if (place == firsts.size()) {
        firsts.add(i);
        rows.addRow(row);
      }
      places[i] = place;
      starts[place + 1]++;
    }
    starts = Arrays.copyOf(starts, firsts.size() + 1);
    Arrays.parallelPrefix(starts, Integer::sum);
    int[] next = starts.clone();
    long[] ids = new long[places.length];
    for (int i = 0; i < places.length; i++) {
      ids[next[places[i]]++] = given.ids()[i];
    }
    double[] squares = new double[firsts.size()];
    for (int place = 0; place < squares.length; place++) {
      for (int at = rows.start(place); at < rows.start(place + 1); at++) {
        squares[place] += (double) rows.value(at) * rows.value(at);
      }
      VectorBlock.checkLength(ids[starts[place]], squares[place], metric, side);
    }
    return new SparseBlock(
        metric,
        rows.build(),
        squares,
        new VectorBlock(
            0,
            new float[0],
            ids,
            starts,
            attributes == null ? null : attributes.select(firsts.toArray())));
  }

  private static boolean isCopy(SearchRows rows, int first, int place, Row.Sparse row) {
    Row.Sparse known = rows.block().rows().row(first).sparse();
    Attributes attributes = rows.attributes();
    return Arrays.equals(known.columns(), row.columns())
        && Arrays.equals(known.values(), row.values())
        && (attributes == null || attributes.compare(first, place) == 0);
  }
}
