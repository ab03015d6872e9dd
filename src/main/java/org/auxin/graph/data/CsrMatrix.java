package org.auxin.graph.data;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.IntList;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.math.RowKernels;

/**
 * A matrix in compressed rows: row i holds the entries from {@code starts[i]} to the next start.
 */
public record CsrMatrix(int[] starts, int[] columns, float[] values) implements Serializable {
  /** Below this width a plain loop beats the cost of calling BLAS. */
  private static final int WIDE = 48;

  public int rows() {
    return starts.length - 1;
  }

  /** {@code out += A in}, for the rows that {@code out} has and the columns that {@code in} has. */
  public void addTimes(Matrix in, Matrix out) {
    for (int row = 0; row < out.rows; row++) {
      for (int at = starts[row]; at < starts[row + 1]; at++) {
        if (columns[at] < in.rows) {
          addRow(values[at], in, columns[at], out, row);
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
          RowKernels.Chosen.KERNELS.addScaled(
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

  /** Adds a multiple of one matrix's row to a row of another. */
  public static void addRow(float scale, Matrix from, int fromRow, Matrix to, int toRow) {
    int source = from.start(fromRow);
    int target = to.start(toRow);
    if (to.columns >= WIDE) {
      Blas.axpy(to.columns, scale, from.data, source, to.data, target);
      return;
    }
    for (int i = 0; i < to.columns; i++) {
      to.data[target + i] += scale * from.data[source + i];
    }
  }

  long fingerprint(long seed) {
    return IntList.hash(IntList.hash(seed, starts), columns) + Arrays.hashCode(values);
  }

  /** Collects entries a row at a time. */
  public static final class Builder {
    private final IntList starts = new IntList();
    private final IntList columns = new IntList();
    private float[] values = new float[16];

    public Builder() {
      starts.add(0);
    }

    public void add(int column, float value) {
      if (columns.size() == values.length) {
        values = Arrays.copyOf(values, Math.addExact(values.length, values.length / 2));
      }
      values[columns.size()] = value;
      columns.add(column);
    }

    public void endRow() {
      starts.add(columns.size());
    }

    /** Adds a whole row of another matrix. */
    public void addRow(CsrMatrix from, int row) {
      for (int at = from.starts[row]; at < from.starts[row + 1]; at++) {
        add(from.columns[at], from.values[at]);
      }
      endRow();
    }

    /** Adds the non-zero values of a feature row. */
    public void addRow(Row row) {
      if (row instanceof Row.Sparse sparse) {
        for (int i = 0; i < sparse.columns().length; i++) {
          addUnlessZero(sparse.columns()[i], sparse.values()[i]);
        }
      } else {
        float[] all = new float[row.width()];
        row.copyTo(all, 0);
        for (int i = 0; i < all.length; i++) {
          addUnlessZero(i, all[i]);
        }
      }
      endRow();
    }

    public int entries() {
      return columns.size();
    }

    public CsrMatrix build() {
      return new CsrMatrix(
          starts.toArray(), columns.toArray(), Arrays.copyOf(values, columns.size()));
    }

    public void addUnlessZero(int column, float value) {
      if (value != 0) {
        add(column, value);
      }
    }
  }
}
