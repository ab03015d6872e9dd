package org.auxin.math;

import static org.auxin.math.RowKernels.Chosen.KERNELS;

import java.util.Arrays;

/**
 * Rows of non-zeros in compressed sparse row form. It grows a row at a time and is reused from
 * batch to batch. The dense matrices that it multiplies have a row of {@code units} values for each
 * of its columns, from the start of their array.
 */
public final class SparseMatrix {
  private int[] starts;
  private int[] columns;
  private float[] values;
  private int rows;
  private int size;

  public SparseMatrix() {
    starts = new int[16];
    columns = new int[64];
    values = new float[64];
  }

  /** A matrix on these arrays, where {@code starts} ends with the number of non-zeros. */
  public SparseMatrix(int[] starts, int[] columns, float[] values) {
    this.starts = starts;
    this.columns = columns;
    this.values = values;
    rows = starts.length - 1;
    size = starts[rows];
  }

  public void clear() {
    rows = 0;
    size = 0;
  }

  /** Adds a non-zero to the row that is being made. */
  public void add(int column, float value) {
    reserve(1);
    columns[size] = column;
    values[size++] = value;
  }

  /** Adds the non-zeros among some values, which stand for the columns from 0 on. */
  public void addDense(float[] dense, int from, int count) {
    for (int i = 0; i < count; i++) {
      if (dense[from + i] != 0) {
        add(i, dense[from + i]);
      }
    }
  }

  void addAll(int[] moreColumns, float[] moreValues, int from, int count) {
    reserve(count);
    System.arraycopy(moreColumns, from, columns, size, count);
    System.arraycopy(moreValues, from, values, size, count);
    size += count;
  }

  void addAll(int[] moreColumns, float value, int from, int count) {
    reserve(count);
    System.arraycopy(moreColumns, from, columns, size, count);
    Arrays.fill(values, size, size + count, value);
    size += count;
  }

  public void endRow() {
    if (++rows == starts.length) {
      starts = Arrays.copyOf(starts, 2 * rows);
    }
    starts[rows] = size;
  }

  public int rows() {
    return rows;
  }

  /** The place of a row's first non-zero. That of row {@link #rows} is their number. */
  public int start(int row) {
    return starts[row];
  }

  public int column(int place) {
    return columns[place];
  }

  public float value(int place) {
    return values[place];
  }

  public int[] copyOfStarts() {
    return Arrays.copyOf(starts, rows + 1);
  }

  public int[] copyOfColumns() {
    return Arrays.copyOf(columns, size);
  }

  public float[] copyOfValues() {
    return Arrays.copyOf(values, size);
  }

  public double squaredNorm(int row) {
    double sum = 0;
    for (int at = starts[row]; at < starts[row + 1]; at++) {
      sum += (double) values[at] * values[at];
    }
    return sum;
  }

  /** Overwrites {@code out} with this matrix times a dense one. */
  public void times(float[] dense, Matrix out) {
    for (int row = 0; row < rows; row++) {
      KERNELS.product(
          columns,
          values,
          starts[row],
          starts[row + 1],
          dense,
          out.columns,
          out.data,
          out.start(row));
    }
  }

  /** Adds a multiple of a row to one column of a dense matrix. */
  public void addToColumn(int row, float scale, float[] dense, int units, int unit) {
    for (int at = starts[row], end = starts[row + 1]; at < end; at++) {
      dense[columns[at] * units + unit] += scale * values[at];
    }
  }

  private void reserve(int more) {
    if (size + more > columns.length) {
      columns = Arrays.copyOf(columns, 2 * size + more);
      values = Arrays.copyOf(values, columns.length);
    }
  }
}
