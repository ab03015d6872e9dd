package org.auxin.math;

import static org.auxin.math.RowKernels.Chosen.KERNELS;

import java.io.Serializable;
import java.util.Arrays;

/**
 * Rows of non-zeros in compressed sparse row form. It grows a row at a time, and is then either
 * cleared for the next batch or kept as a {@link #build} of it. The rows (0, 5, 0, 7), zeros and
 * (2, 0, 0, 0) have the starts 0, 2, 2, 3, the columns 1, 3, 0 and the values 5, 7, 2. Dense
 * matrices that are given as arrays have a row of {@code units} values for each of its columns.
 */
public final class SparseMatrix implements Serializable {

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

  public void addUnlessZero(int column, float value) {
    if (value != 0) {
      add(column, value);
    }
  }

  /** Adds a whole row of another matrix. */
  public void addRow(SparseMatrix from, int row) {
    addAll(from.columns, from.values, from.starts[row], from.starts[row + 1] - from.starts[row]);
    endRow();
  }

  /** Adds a whole feature row, without any zeros that it lists. */
  public void addRow(Row row) {
    if (row instanceof Row.Sparse sparse) {
      for (int i = 0; i < sparse.columns().length; i++) {
        addUnlessZero(sparse.columns()[i], sparse.values()[i]);
      }
    } else {
      float[] all = new float[row.width()];
      row.copyTo(all, 0);
      addDense(all, 0, all.length);
    }
    endRow();
  }

  /** Adds the non-zeros among some values, which stand for the columns from 0 on. */
  public void addDense(float[] dense, int from, int count) {
    for (int i = 0; i < count; i++) {
      addUnlessZero(i, dense[from + i]);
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

  /** The number of non-zeros. */
  public int entries() {
    return size;
  }

  /**
   * A copy with no spare room, to keep or to send. Its arrays are just as long as their content.
   */
  public SparseMatrix build() {
    return new SparseMatrix(copyOfStarts(), copyOfColumns(), copyOfValues());
  }

  public int[] starts() {
    return starts;
  }

  public int[] columns() {
    return columns;
  }

  public float[] values() {
    return values;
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

  /** Overwrites {@code out} with the rows that it has room for, times a dense matrix. */
  public void times(float[] dense, Matrix out) {
    for (int row = 0, end = Math.min(rows, out.rows); row < end; row++) {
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

  /** {@code out += A in}, for the rows that {@code out} has and the columns that {@code in} has. */
  public void addTimes(Matrix in, Matrix out) {
    for (int row = 0; row < out.rows; row++) {
      for (int at = starts[row]; at < starts[row + 1]; at++) {
        if (columns[at] < in.rows) {
          Blas.addRow(values[at], in, columns[at], out, row);
        }
      }
    }
  }

  /**
   * {@code out += A' in}, for the rows that {@code in} has and the columns that {@code out} has.
   */
  public void addTransposedTimes(Matrix in, Matrix out) {
    for (int row = 0; row < in.rows; row++) {
      for (int at = starts[row]; at < starts[row + 1]; at++) {
        if (columns[at] < out.rows) {
          KERNELS.addScaled(
              values[at], in.data, in.start(row), out.data, out.start(columns[at]), in.columns);
        }
      }
    }
  }

  /** Writes the first rows, zeros included. */
  public void copyTo(Matrix out) {
    out.fill(0);
    for (int row = 0; row < out.rows; row++) {
      for (int at = starts[row]; at < starts[row + 1]; at++) {
        out.set(row, columns[at], values[at]);
      }
    }
  }

  /** Folds a matrix that has no spare room into a fingerprint. */
  public long fingerprint(long seed) {
    return IntList.hash(IntList.hash(seed, starts), columns) + Arrays.hashCode(values);
  }

  private void reserve(int more) {
    if (size + more > columns.length) {
      columns = Arrays.copyOf(columns, Math.addExact(size, size / 2 + more));
      values = Arrays.copyOf(values, columns.length);
    }
  }
}
