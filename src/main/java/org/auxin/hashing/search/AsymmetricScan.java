package org.auxin.hashing.search;

import java.util.Arrays;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.Decoder;
import org.auxin.hashing.LookupTables;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.search.Candidates;
import org.auxin.search.VectorBatch;
import org.auxin.search.flat.HeapScan;
import org.auxin.search.flat.TopK;

/**
 * Ranks codes by {@code |q - f(z)|^2 = |q - c|^2 - 2 t.z + z'G z}, which keeps the query exact. The
 * middle term comes from byte tables made for each query; the last is worked out once for each
 * code.
 *
 * <p>For many queries one matrix product is faster than the tables. Its rounding depends on the
 * BLAS and on a row's place, so it only rules out rows that are clearly too far, and the tables
 * decide about the rest.
 */
public final class AsymmetricScan implements HeapScan {
  private static final int WORD_TABLE = 8 * 256;

  /** Fewer queries do not repay turning bits into floats. */
  private static final int MIN_FOR_PRODUCTS = 8;

  private static final int ROWS_A_PRODUCT = 256;

  private final BinaryAutoencoder model;
  private final Codes stored;
  private final float[] norms;
  private final float largestNorm;
  private final Decoder.Projector projector;
  private final float[][] tables = new float[VectorBatch.ROWS][];

  /** For each query, {@code -2 t} and then a 1, which multiplies a code's norm. */
  private final Matrix weights;

  /** For each query, how far above its bound a product may be and still have its row looked at. */
  private final float[] allowances = new float[VectorBatch.ROWS];

  private final Matrix signs;
  private final Candidates near = new Candidates(ROWS_A_PRODUCT);
  private final float[] products = new float[VectorBatch.ROWS * ROWS_A_PRODUCT];

  public AsymmetricScan(BinaryAutoencoder model, Codes stored) {
    this.model = model;
    this.stored = stored;
    boolean countsNorms = model.scaling().countsNorms();
    norms = countsNorms ? norms(model.decoder(), stored) : new float[stored.count()];
    float largest = 0;
    for (float norm : norms) {
      largest = Math.max(largest, norm);
    }
    largestNorm = largest;
    // An inner product is linear in the query, so the centre is not taken from it.
    Decoder linear = new Decoder(model.decoder().basis(), new float[model.width()]);
    projector = (countsNorms ? model.decoder() : linear).projector(VectorBatch.ROWS);
    weights = new Matrix(VectorBatch.ROWS, stored.bits + 1);
    weights.fill(1);
    signs = new Matrix(ROWS_A_PRODUCT, stored.bits + 1);
  }

  @Override
  public void offerAll(Matrix queries, TopK[] nearest) {
    Matrix targets = projector.targets(queries);
    for (int query = 0; query < queries.rows; query++) {
      prepare(queries, targets, query);
    }
    for (int from = 0; from < stored.count(); from += ROWS_A_PRODUCT) {
      int rows = Math.min(stored.count() - from, ROWS_A_PRODUCT);
      if (queries.rows >= MIN_FOR_PRODUCTS) {
        offerNear(from, rows, nearest);
      } else {
        offerEach(from, rows, nearest);
      }
    }
  }

  @Override
  public double reported(float distance) {
    return model.scaling().unscaled(distance);
  }

  private void prepare(Matrix queries, Matrix targets, int query) {
    float magnitude = largestNorm;
    for (int bit = 0; bit < stored.bits; bit++) {
      weights.set(query, bit, -2 * targets.get(query, bit));
      magnitude += Math.abs(weights.get(query, bit));
    }
    if (tables[query] == null) {
      tables[query] = new float[WORD_TABLE * stored.words];
    }
    float[] table = tables[query];
    LookupTables.fill(weights.data, weights.start(query), stored.bits, table);
    float[] centre = model.decoder().centre();
    float constant = 0;
    boolean countsNorms = model.scaling().countsNorms();
    for (int i = 0; i < centre.length; i++) {
      float value = queries.get(query, i);
      constant += countsNorms ? (value - centre[i]) * (value - centre[i]) : -2 * value * centre[i];
    }
    for (int value = 0; value < 256; value++) {
      table[value] += constant;
    }
    // The product makes one addition for each bit, and the tables one more for the constant. No
    // partial sum is larger than the sum of the terms' sizes, so each of these 2 bits + 1 additions
    // errs by half that sum's ulp, or by a whole one if the sum was rounded to below a power of
    // two.
    float rounding = 2 * (stored.bits + 2) * Math.ulp(magnitude + Math.abs(constant));
    allowances[query] = rounding - constant;
  }

  private void offerEach(int from, int rows, TopK[] nearest) {
    for (int query = 0; query < nearest.length; query++) {
      for (int row = from; row < from + rows; row++) {
        nearest[query].offer(distance(tables[query], row), row);
      }
    }
  }

  private void offerNear(int from, int rows, TopK[] nearest) {
    for (int i = 0; i < rows; i++) {
      stored.getSigns(from + i, 0, stored.bits, signs.data, signs.start(i));
      signs.set(i, stored.bits, norms[from + i]);
    }
    Matrix out = new Matrix(products, 0, nearest.length, rows);
    Blas.timesTransposed(1, weights.top(out.rows), signs.top(rows), 0, out);
    for (int query = 0; query < out.rows; query++) {
      TopK heap = nearest[query];
      int start = out.start(query);
      int count = near.atMost(products, start, rows, heap.bound() + allowances[query]);
      for (int i = 0; i < count; i++) {
        int place = near.place(i);
        // The bound may have fallen since.
        if (!(products[start + place] > heap.bound() + allowances[query])) {
          heap.offer(distance(tables[query], from + place), from + place);
        }
      }
    }
  }

  private float distance(float[] table, int row) {
    float sum = norms[row];
    for (int word = 0; word < stored.words; word++) {
      sum += LookupTables.dot(table, WORD_TABLE * word, stored.data[row * stored.words + word]);
    }
    return sum;
  }

  /** z'G z. Not left to BLAS, whose rounding could part two rows that have the same code. */
  private static float[] norms(Decoder decoder, Codes codes) {
    int bits = codes.bits;
    float[][] gramTimesByte = gramTimesByte(Matrix.of(decoder.gram(), bits, bits));
    // Padded with zeros, for a sum in fours: each addition to one total waits for the last.
    float[] product = new float[(bits + 3) / 4 * 4];
    float[] signs = new float[product.length];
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
      for (int i = 0; i < product.length; i += 4) {
        float first = product[i] * signs[i] + product[i + 1] * signs[i + 1];
        norm += first + (product[i + 2] * signs[i + 2] + product[i + 3] * signs[i + 3]);
      }
      norms[row] = norm;
    }
    return norms;
  }

  private static float[][] gramTimesByte(Matrix gram) {
    float[] table = new float[256 * Codes.bytesFor(gram.rows)];
    float[][] products = new float[table.length][gram.rows];
    for (int i = 0; i < gram.rows; i++) {
      LookupTables.fill(gram.data, gram.start(i), gram.columns, table);
      for (int entry = 0; entry < table.length; entry++) {
        products[entry][i] = table[entry];
      }
    }
    return products;
  }
}
