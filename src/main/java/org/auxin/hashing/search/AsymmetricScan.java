package org.auxin.hashing.search;

import java.util.Arrays;
import org.auxin.hashing.Batch;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.ByteTables;
import org.auxin.hashing.Codes;
import org.auxin.hashing.Decoder;
import org.auxin.math.Matrix;

/**
 * Ranks codes by {@code |q - f(z)|^2 = |q - c|^2 - 2 t.z + z'G z}, which keeps the query exact. The
 * middle term comes from byte tables made for each query; the last is worked out once for each
 * code.
 */
public final class AsymmetricScan implements Scan {
  private static final int WORD_TABLE = 8 * 256;

  /** Longer than other scans' stretches, since each one starts by filling a query's tables. */
  private static final int LONG_STRETCH = 8 * STRETCH;

  private final BinaryAutoencoder model;
  private final Codes stored;
  private final float[] norms;
  private final Decoder.Projector projector;
  private final float[] weights;
  private final float[] table;

  public AsymmetricScan(BinaryAutoencoder model, Codes stored) {
    this.model = model;
    this.stored = stored;
    norms = norms(model.decoder(), stored);
    projector = model.decoder().projector(Batch.ROWS);
    weights = new float[stored.bits];
    table = new float[WORD_TABLE * stored.words];
  }

  @Override
  public void offerAll(Matrix queries, TopK[] nearest) {
    Matrix targets = projector.targets(queries);
    for (int from = 0; from < stored.count(); from += LONG_STRETCH) {
      int to = Math.min(stored.count(), from + LONG_STRETCH);
      for (int query = 0; query < queries.rows; query++) {
        fillTable(queries, targets, query);
        TopK heap = nearest[query];
        for (int row = next(from, to, heap.bound());
            row < to;
            row = next(row + 1, to, heap.bound())) {
          heap.offer(distance(row), row);
        }
      }
    }
  }

  @Override
  public double reported(float distance) {
    return model.scaling().unscaled(Math.max(0, distance));
  }

  private void fillTable(Matrix queries, Matrix targets, int query) {
    for (int bit = 0; bit < weights.length; bit++) {
      weights[bit] = -2 * targets.get(query, bit);
    }
    ByteTables.fill(weights, 0, weights.length, table);
    float[] centre = model.decoder().centre();
    float constant = 0;
    for (int i = 0; i < centre.length; i++) {
      constant += (queries.get(query, i) - centre[i]) * (queries.get(query, i) - centre[i]);
    }
    for (int value = 0; value < 256; value++) {
      table[value] += constant;
    }
  }

  /** The next row that beats the bound. A loop with no call in it compiles far tighter. */
  private int next(int from, int to, float bound) {
    if (stored.words == 1) {
      return nextInOneWord(stored.data, norms, table, from, to, bound);
    }
    int row = from;
    while (row < to && distance(row) >= bound) {
      row++;
    }
    return row;
  }

  private static int nextInOneWord(
      long[] codes, float[] norms, float[] table, int from, int to, float bound) {
    for (int row = from; row < to; row++) {
      if (norms[row] + ByteTables.dot(table, 0, codes[row]) < bound) {
        return row;
      }
    }
    return to;
  }

  private float distance(int row) {
    float sum = norms[row];
    for (int word = 0; word < stored.words; word++) {
      sum += ByteTables.dot(table, WORD_TABLE * word, stored.data[row * stored.words + word]);
    }
    return sum;
  }

  /** z'G z. Not left to BLAS, whose rounding could part two rows that have the same code. */
  private static float[] norms(Decoder decoder, Codes codes) {
    int bits = codes.bits;
    float[][] gramTimesByte = gramTimesByte(Matrix.of(decoder.gram(), bits, bits));
    float[] product = new float[bits];
    float[] signs = new float[bits];
    float[] norms = new float[codes.count()];
    for (int row = 0; row < norms.length; row++) {
      Arrays.fill(product, 0);
      for (int b = 0; b < Codes.bytesFor(bits); b++) {
        float[] part = gramTimesByte[256 * b + codes.byteAt(row, b)];
        for (int i = 0; i < bits; i++) {
          product[i] += part[i];
        }
      }
      codes.getSigns(row, 0, bits, signs, 0);
      float norm = 0;
      for (int i = 0; i < bits; i++) {
        norm += product[i] * signs[i];
      }
      norms[row] = norm;
    }
    return norms;
  }

  private static float[][] gramTimesByte(Matrix gram) {
    float[] table = new float[256 * Codes.bytesFor(gram.rows)];
    float[][] products = new float[table.length][gram.rows];
    for (int i = 0; i < gram.rows; i++) {
      ByteTables.fill(gram.data, gram.start(i), gram.columns, table);
      for (int entry = 0; entry < table.length; entry++) {
        products[entry][i] = table[entry];
      }
    }
    return products;
  }
}
