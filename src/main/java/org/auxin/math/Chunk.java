package org.auxin.math;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/** A few hundred rows packed into shared arrays, so that a row costs no object. */
interface Chunk extends Serializable {
  void copyRow(int row, float[] out, int offset);

  /** Writes {@code (row - mean) * factor}. */
  default void centreRow(int row, float[] mean, float factor, float[] out, int offset) {
    copyRow(row, out, offset);
    RowKernels.Chosen.KERNELS.centre(out, offset, mean, factor, out, offset, 0);
  }

  Row row(int row);

  long bytes();

  default boolean isDense() {
    return !(this instanceof Sparse || this instanceof Mixed);
  }

  default void addTo(int row, SparseMatrix out) {
    row(row).addTo(out);
  }

  /** Reads the start, middle and end of a row into the cache; the result means nothing. */
  default int touch(int row) {
    return 0;
  }

  static Chunk pack(List<Row> rows, int width) {
    if (rows.stream().allMatch(Row.Bytes.class::isInstance)) {
      byte[] values = new byte[rows.size() * width];
      for (int i = 0; i < rows.size(); i++) {
        System.arraycopy(((Row.Bytes) rows.get(i)).values(), 0, values, i * width, width);
      }
      return new Bytes(values, width);
    }
    if (rows.stream().allMatch(Row.Sparse.class::isInstance)) {
      return Sparse.pack(rows, width);
    }
    if (rows.stream().anyMatch(Row.Sparse.class::isInstance)) {
      return new Mixed(rows.toArray(new Row[0]));
    }
    float[] values = new float[rows.size() * width];
    for (int i = 0; i < rows.size(); i++) {
      rows.get(i).copyTo(values, i * width);
    }
    return OneHot.suits(values, width) ? OneHot.pack(values, width) : new Floats(values, width);
  }

  /** Rows of unsigned bytes. */
  record Bytes(byte[] values, int width) implements Chunk {
    @Override
    public void copyRow(int row, float[] out, int offset) {
      RowKernels.Chosen.KERNELS.widen(values, row * width, width, out, offset);
    }

    @Override
    public void centreRow(int row, float[] mean, float factor, float[] out, int offset) {
      RowKernels.Chosen.KERNELS.widen(values, row * width, mean, factor, out, offset, 0);
    }

    @Override
    public int touch(int row) {
      int start = row * width;
      return values[start] + values[start + width / 2] + values[start + width - 1];
    }

    @Override
    public Row row(int row) {
      return new Row.Bytes(Arrays.copyOfRange(values, row * width, (row + 1) * width));
    }

    @Override
    public long bytes() {
      return values.length;
    }
  }

  /** Rows of floats. */
  record Floats(float[] values, int width) implements Chunk {
    @Override
    public void copyRow(int row, float[] out, int offset) {
      System.arraycopy(values, row * width, out, offset, width);
    }

    @Override
    public void centreRow(int row, float[] mean, float factor, float[] out, int offset) {
      RowKernels.Chosen.KERNELS.centre(values, row * width, mean, factor, out, offset, 0);
    }

    @Override
    public int touch(int row) {
      int start = row * width;
      return Float.floatToRawIntBits(
          values[start] + values[start + width / 2] + values[start + width - 1]);
    }

    @Override
    public Row row(int row) {
      return Row.of(Arrays.copyOfRange(values, row * width, (row + 1) * width));
    }

    @Override
    public long bytes() {
      return 4L * values.length;
    }
  }

  /**
   * Sparse rows. Where each row has one value throughout, as clicks and ids do, just that is kept.
   *
   * @param values one for each row if {@code uniform}, and otherwise one for each non-zero
   */
  record Sparse(int width, int[] starts, int[] columns, float[] values, boolean uniform)
      implements Chunk {
    static Sparse pack(List<Row> rows, int width) {
      SparseMatrix all = new SparseMatrix();
      float[] firsts = new float[rows.size()];
      boolean uniform = true;
      for (int row = 0; row < firsts.length; row++) {
        rows.get(row).addTo(all);
        all.endRow();
        for (int at = all.start(row); uniform && at < all.start(row + 1); at++) {
          firsts[row] = all.value(all.start(row));
          uniform = Float.compare(all.value(at), firsts[row]) == 0;
        }
      }
      return new Sparse(
          width,
          all.copyOfStarts(),
          all.copyOfColumns(),
          uniform ? firsts : all.copyOfValues(),
          uniform);
    }

    @Override
    public void copyRow(int row, float[] out, int offset) {
      Arrays.fill(out, offset, offset + width, 0);
      for (int at = starts[row]; at < starts[row + 1]; at++) {
        out[offset + columns[at]] = values[uniform ? row : at];
      }
    }

    @Override
    public void addTo(int row, SparseMatrix out) {
      int count = starts[row + 1] - starts[row];
      if (uniform) {
        out.addAll(columns, values[row], starts[row], count);
      } else {
        out.addAll(columns, values, starts[row], count);
      }
    }

    @Override
    public Row row(int row) {
      float[] own = new float[starts[row + 1] - starts[row]];
      for (int i = 0; i < own.length; i++) {
        own[i] = values[uniform ? row : starts[row] + i];
      }
      return new Row.Sparse(width, Arrays.copyOfRange(columns, starts[row], starts[row + 1]), own);
    }

    @Override
    public long bytes() {
      return 8L * columns.length;
    }
  }

  /** Rows among which some are sparse; each keeps its own form. */
  record Mixed(Row[] rows) implements Chunk {
    @Override
    public void copyRow(int row, float[] out, int offset) {
      rows[row].copyTo(out, offset);
    }

    @Override
    public Row row(int row) {
      return rows[row];
    }

    @Override
    public long bytes() {
      return Arrays.stream(rows).mapToLong(Row::bytes).sum();
    }
  }
}
