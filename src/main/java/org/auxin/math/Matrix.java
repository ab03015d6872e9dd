package org.auxin.math;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Objects;

/**
 * A row-major float matrix: a view of {@code rows * columns} consecutive values of an array. Views
 * share storage, so one flat parameter array can back many matrices.
 */
public final class Matrix implements Serializable {

  public final float[] data;
  public final int offset;
  public final int rows;
  public final int columns;

  /** A matrix of zeros. */
  public Matrix(int rows, int columns) {
    this(new float[Math.multiplyExact(rows, columns)], 0, rows, columns);
  }

  public Matrix(float[] data, int offset, int rows, int columns) {
    Objects.checkFromIndexSize(offset, Math.multiplyExact(rows, columns), data.length);
    this.data = data;
    this.offset = offset;
    this.rows = rows;
    this.columns = columns;
  }

  /** Rounds row-major doubles to floats. */
  public static Matrix of(double[] values, int rows, int columns) {
    Matrix matrix = new Matrix(rows, columns);
    for (int i = 0; i < matrix.size(); i++) {
      matrix.data[i] = (float) values[i];
    }
    return matrix;
  }

  public int size() {
    return rows * columns;
  }

  /** The place in {@link #data} where a row starts. */
  public int start(int row) {
    return offset + row * columns;
  }

  public float get(int row, int column) {
    return data[start(row) + column];
  }

  public void set(int row, int column, float value) {
    data[start(row) + column] = value;
  }

  /** A view of {@code count} rows, beginning with row {@code from}. */
  public Matrix slice(int from, int count) {
    Objects.checkFromIndexSize(from, count, rows);
    return count == rows ? this : new Matrix(data, start(from), count, columns);
  }

  /** A view of the first rows: the part of a buffer that a short batch fills. */
  public Matrix top(int count) {
    return slice(0, count);
  }

  public Matrix copy() {
    return new Matrix(Arrays.copyOfRange(data, offset, offset + size()), 0, rows, columns);
  }

  public Matrix transposed() {
    Matrix flipped = new Matrix(columns, rows);
    transposeInto(flipped);
    return flipped;
  }

  public void transposeInto(Matrix out) {
    for (int row = 0; row < rows; row++) {
      for (int column = 0; column < columns; column++) {
        out.data[out.start(column) + row] = get(row, column);
      }
    }
  }

  /** Copies one row into every row, doubling the filled part each time. */
  public void repeat(Matrix row) {
    if (size() > 0) {
      copyFrom(row);
    }
    for (int done = columns; done < size(); done *= 2) {
      System.arraycopy(data, offset, data, offset + done, Math.min(done, size() - done));
    }
  }

  public void copyFrom(Matrix source) {
    Objects.checkFromIndexSize(0, source.size(), size());
    System.arraycopy(source.data, source.offset, data, offset, source.size());
  }

  public void fill(float value) {
    Arrays.fill(data, offset, offset + size(), value);
  }

  public double[] toDoubles() {
    double[] values = new double[size()];
    addTo(values);
    return values;
  }

  /** Adds every value to a sum kept in double precision. */
  public void addTo(double[] sums) {
    for (int i = 0; i < size(); i++) {
      sums[i] += data[offset + i];
    }
  }

  public double squaredNorm(int row) {
    double sum = 0;
    for (int i = start(row), end = i + columns; i < end; i++) {
      sum += (double) data[i] * data[i];
    }
    return sum;
  }
}
