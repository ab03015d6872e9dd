package org.auxin.hashing.search;

import org.auxin.hashing.Codes;
import org.auxin.hashing.LookupTables;
import org.auxin.hashing.additive.AdditiveQuantizer;
import org.auxin.hashing.additive.Piece;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.search.VectorBatch;
import org.auxin.search.flat.HeapScan;
import org.auxin.search.flat.TopK;

/**
 * Ranks additive codes by {@code |q - f(z)|^2 = |q|^2 - 2 q.f(z) + |f(z)|^2}. The middle term is
 * one look-up for each byte, in tables made for each query. The last is worked out once for each
 * code, and so costs no stored byte.
 */
final class AdditiveScan implements HeapScan {
  private static final int WORD_TABLE = Long.BYTES * Piece.WORDS;

  private final AdditiveQuantizer model;
  private final Codes stored;
  private final float[] norms;
  private final Matrix rotated;
  private final float[] columns;
  private final float[] dots = new float[VectorBatch.ROWS * Piece.MAX_CODEBOOKS * Piece.WORDS];
  private final float[][] tables = new float[VectorBatch.ROWS][];

  AdditiveScan(AdditiveQuantizer model, Codes stored) {
    this.model = model;
    this.stored = stored;
    norms = model.scaling().countsNorms() ? model.squaredNorms(stored) : new float[stored.count()];
    rotated = new Matrix(VectorBatch.ROWS, model.codebooks().columns());
    columns = new float[rotated.size()];
  }

  @Override
  public void offerAll(Matrix queries, TopK[] nearest) {
    fillTables(queries);
    for (int from = 0; from < stored.count(); from += STRETCH) {
      int to = Math.min(stored.count(), from + STRETCH);
      for (int query = 0; query < queries.rows; query++) {
        float[] table = tables[query];
        TopK heap = nearest[query];
        for (int row = next(table, from, to, heap.bound());
            row < to;
            row = next(table, row + 1, to, heap.bound())) {
          heap.offer(distance(table, row), row);
        }
      }
    }
  }

  @Override
  public double reported(float distance) {
    return model.scaling().unscaled(distance);
  }

  private void fillTables(Matrix queries) {
    Matrix turned = model.codebooks().rotate(queries, rotated);
    for (Piece piece : model.codebooks().pieces()) {
      Matrix products = new Matrix(dots, 0, queries.rows, piece.codewords().rows);
      Blas.timesTransposed(-2, piece.columnsOf(turned, columns), piece.codewords(), 0, products);
      for (int query = 0; query < queries.rows; query++) {
        if (tables[query] == null) {
          tables[query] = new float[WORD_TABLE * stored.words];
        }
        System.arraycopy(
            dots,
            products.start(query),
            tables[query],
            Piece.WORDS * piece.firstByte(),
            products.columns);
      }
    }
    for (int query = 0; model.scaling().countsNorms() && query < queries.rows; query++) {
      float norm = (float) queries.squaredNorm(query);
      for (int word = 0; word < Piece.WORDS; word++) {
        tables[query][word] += norm;
      }
    }
  }

  /** The next row that is not beyond the bound. A loop with no call in it compiles far tighter. */
  private int next(float[] table, int from, int to, float bound) {
    for (int row = from; row < to; row++) {
      if (!(distance(table, row) > bound)) {
        return row;
      }
    }
    return to;
  }

  private float distance(float[] table, int row) {
    float sum = norms[row] + LookupTables.dot(table, 0, stored.data[row * stored.words]);
    for (int word = 1; word < stored.words; word++) {
      sum += LookupTables.dot(table, WORD_TABLE * word, stored.data[row * stored.words + word]);
    }
    return sum;
  }
}
