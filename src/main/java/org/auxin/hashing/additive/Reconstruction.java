package org.auxin.hashing.additive;

import static org.auxin.hashing.additive.Piece.WORDS;

import org.auxin.hashing.Codes;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.search.VectorBatch;
import org.auxin.search.VectorScaling;

/**
 * Adds up the codewords that codes name. Each codeword has an array of its own, so that the JIT
 * compiler vectorises the sums, and is in the user's units. Threads may share a reconstruction.
 */
final class Reconstruction {
  /** The codewords that one loop adds. */
  private static final int FUSED = 4;

  private final VectorScaling scaling;
  private final Codebooks codebooks;

  /** For each byte of a code, its 256 codewords. */
  private final float[][][] words;

  /** For each piece, zeros, and where its sum starts: at the mean, unless a rotation follows. */
  private final float[][] zeros;

  private final float[][] origins;

  Reconstruction(VectorScaling scaling, Codebooks codebooks) {
    this.scaling = scaling;
    this.codebooks = codebooks;
    words = new float[codebooks.bytes()][WORDS][];
    zeros = buffers();
    origins = buffers();
    for (int p = 0; p < zeros.length; p++) {
      Piece piece = codebooks.pieces().get(p);
      for (int word = 0; word < piece.codewords().rows; word++) {
        float[] values = piece.codewords().slice(word, 1).copy().data;
        for (int i = 0; i < values.length; i++) {
          values[i] /= scaling.factor();
        }
        words[piece.firstByte() + word / WORDS][word % WORDS] = values;
      }
      if (!codebooks.rotates()) {
        System.arraycopy(scaling.mean(), piece.firstColumn(), origins[p], 0, piece.width());
      }
    }
  }

  /** Fills a matrix with the vectors of the codes from number {@code first} on. */
  void decode(byte[] codes, int first, Matrix out) {
    if (!codebooks.rotates()) {
      sum(codes, first, out);
      return;
    }
    Matrix buffer = new Matrix(Math.min(out.rows, VectorBatch.ROWS), codebooks.columns());
    out.repeat(new Matrix(scaling.mean(), 0, 1, out.columns));
    for (int from = 0; from < out.rows; from += buffer.rows) {
      Matrix rotated = buffer.top(Math.min(buffer.rows, out.rows - from));
      sum(codes, first + from, rotated);
      Blas.times(1, rotated, codebooks.rotation(), 1, out.slice(from, rotated.rows));
    }
  }

  /** Not left to BLAS, whose rounding could part two rows that have the same code. */
  float[] squaredNorms(Codes codes) {
    float[][] sums = buffers();
    byte[] code = new byte[words.length];
    float[] norms = new float[codes.count()];
    for (int row = 0; row < norms.length; row++) {
      for (int i = 0; i < code.length; i++) {
        code[i] = (byte) codes.byteAt(row, i);
      }
      double norm = 0;
      for (int p = 0; p < sums.length; p++) {
        sum(p, code, 0, zeros[p], sums[p]);
        for (float value : sums[p]) {
          norm += (double) value * value;
        }
      }
      norms[row] = (float) (norm * scaling.factor() * scaling.factor());
    }
    return norms;
  }

  /** A piece at a time, so that its codewords stay in the cache. */
  private void sum(byte[] codes, int first, Matrix out) {
    for (int p = 0; p < origins.length; p++) {
      float[] sum = new float[origins[p].length];
      int column = codebooks.pieces().get(p).firstColumn();
      for (int row = 0; row < out.rows; row++) {
        sum(p, codes, (first + row) * words.length, origins[p], sum);
        System.arraycopy(sum, 0, out.data, out.start(row) + column, sum.length);
      }
    }
  }

  private void sum(int p, byte[] codes, int at, float[] origin, float[] sum) {
    Piece piece = codebooks.pieces().get(p);
    int end = piece.firstByte() + piece.codebooks();
    for (int b = piece.firstByte(); b < end; b += FUSED) {
      add(
          b == piece.firstByte() ? origin : sum,
          words[b][codes[at + b] & 0xFF],
          b + 1 < end ? words[b + 1][codes[at + b + 1] & 0xFF] : zeros[p],
          b + 2 < end ? words[b + 2][codes[at + b + 2] & 0xFF] : zeros[p],
          b + 3 < end ? words[b + 3][codes[at + b + 3] & 0xFF] : zeros[p],
          sum);
    }
  }

  private static void add(float[] start, float[] a, float[] b, float[] c, float[] d, float[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = start[i] + ((a[i] + b[i]) + (c[i] + d[i]));
    }
  }

  private float[][] buffers() {
    return codebooks.pieces().stream()
        .map(piece -> new float[piece.width()])
        .toArray(float[][]::new);
  }
}
