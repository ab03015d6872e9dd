package org.auxin.layer;

import org.auxin.math.Matrix;

/** A buffer for a batch of rows, which grows to the largest batch and is then reused. */
public final class RowBuffer {
  private Matrix scratch;

  public RowBuffer(int columns) {
    scratch = new Matrix(0, columns);
  }

  /** A matrix at offset 0, holding whatever it held before. */
  public Matrix rows(int count) {
    if (count > scratch.rows) {
      scratch = new Matrix(count, scratch.columns);
    }
    return scratch.top(count);
  }

  /** {@code scale * a}, in this buffer. Like all batches, the matrices must be at offset 0. */
  public Matrix scaled(float scale, Matrix a) {
    return sum(scale, a, 0, a);
  }

  /** {@code first * a + second * b}, in this buffer, which a or b may be. */
  public Matrix sum(float first, Matrix a, float second, Matrix b) {
    Matrix out = rows(a.rows);
    for (int i = 0, size = out.size(); i < size; i++) {
      out.data[i] = first * a.data[i] + second * b.data[i];
    }
    return out;
  }

  /** The rows with a last column of ones, which stands for a bias, in this buffer. */
  public Matrix withOnes(Matrix rows) {
    Matrix out = rows(rows.rows);
    for (int row = 0; row < rows.rows; row++) {
      System.arraycopy(rows.data, rows.start(row), out.data, out.start(row), rows.columns);
      out.set(row, rows.columns, 1);
    }
    return out;
  }
}
