package org.auxin.graph.prepare;

import java.util.BitSet;
import org.auxin.math.SparseMatrix;

/** A weighted sum of sparse rows, which costs only what is added however wide the rows are. */
final class RowSum {
  private final float[] sums;
  private final BitSet used;
  private long entries;

  RowSum(int width) {
    sums = new float[width];
    used = new BitSet(width);
  }

  void add(float weight, SparseMatrix rows, int row) {
    int[] columns = rows.columns();
    float[] values = rows.values();
    int from = rows.starts()[row];
    int to = rows.starts()[row + 1];
    for (int at = from; at < to; at++) {
      sums[columns[at]] += weight * values[at];
    }
    entries += to - from;
    for (int at = from; at < to && !isFull(); at++) {
      used.set(columns[at]);
    }
  }

  /** Appends the sum as a row, and starts again from zero. */
  void moveTo(SparseMatrix out) {
    if (isFull()) {
      used.set(0, sums.length);
    }
    for (int at = used.nextSetBit(0); at >= 0; at = used.nextSetBit(at + 1)) {
      out.addUnlessZero(at, sums[at]);
      sums[at] = 0;
    }
    out.endRow();
    used.clear();
    entries = 0;
  }

  /** Noting the columns in use pays only where most are not. */
  private boolean isFull() {
    return entries * 4 > sums.length;
  }
}
