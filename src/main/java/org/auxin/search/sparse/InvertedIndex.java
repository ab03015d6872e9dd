package org.auxin.search.sparse;

import java.util.stream.IntStream;
import org.auxin.math.LongIndex;
import org.auxin.math.SparseMatrix;

/**
 * For each term, the rows of a block that have it. Terms are the columns in use, numbered from 0.
 *
 * <p>If row 0 has the columns 5 and 9, and row 1 the column 9, the terms of the entries are 0, 1,
 * 1, the starts 0, 1, 3 and the rows 0, 0, 1.
 *
 * <p>An index of sketches lists a row only under its first columns. Where columns are hashes, those
 * are its least hashes, which is MinHash in its bottom-k form.
 */
final class InvertedIndex {
  /** The number of least hashes in a sketch. */
  static final int SKETCH = 64;

  final SparseBlock block;
  final boolean sketched;
  final LongIndex columns = new LongIndex(0);

  /** The term of each entry that is indexed. */
  final int[] terms;

  /** Where each term's postings start, and at the end their number. */
  final int[] starts;

  final int[] rows;

  /** Each posting's value in its row at unit length; 1 in a sketch. */
  final float[] weights;

  InvertedIndex(SparseBlock block, boolean sketched) {
    this.block = block;
    this.sketched = sketched;
    SparseMatrix matrix = block.rows();
    terms =
        new int
            [IntStream.range(0, block.count())
                .map(row -> end(matrix, row) - matrix.start(row))
                .sum()];
    for (int row = 0, entry = 0; row < block.count(); row++) {
      for (int at = matrix.start(row), end = end(matrix, row); at < end; at++) {
        terms[entry++] = columns.add(matrix.column(at));
      }
    }
    // Each term's start serves as its cursor, and so is kept one place to the right until it has
    // moved to the next term's.
    starts = new int[columns.size() + 2];
    for (int term : terms) {
      starts[term + 2]++;
    }
    for (int term = 2; term < starts.length; term++) {
      starts[term] += starts[term - 1];
    }
    rows = new int[terms.length];
    weights = new float[terms.length];
    for (int row = 0, entry = 0; row < block.count(); row++) {
      double scale = scale(block.squares()[row]);
      for (int at = matrix.start(row), end = end(matrix, row); at < end; at++) {
        int place = starts[terms[entry++] + 1]++;
        rows[place] = row;
        weights[place] = (float) (matrix.value(at) * scale);
      }
    }
  }

  /** The end of the entries of a row, or of a query, that this index looks at. */
  int end(SparseMatrix matrix, int row) {
    return sketched
        ? Math.min(matrix.start(row + 1), matrix.start(row) + SKETCH)
        : matrix.start(row + 1);
  }

  /** The factor that turns the values of a row of this squared length into weights. */
  double scale(double square) {
    return sketched || square == 0 ? 1 : 1 / Math.sqrt(square);
  }
}
