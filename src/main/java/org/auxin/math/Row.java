package org.auxin.math;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;

/** One feature vector in the form it came in: unsigned bytes, floats or sparse pairs. */
public sealed interface Row extends Serializable {
  int width();

  /** Writes all {@link #width} values, zeros included. */
  void copyTo(float[] out, int offset);

  /** Its non-zeros. */
  default Sparse sparse() {
    float[] values = new float[width()];
    copyTo(values, 0);
    SparseMatrix found = new SparseMatrix();
    found.addDense(values, 0, values.length);
    return new Sparse(values.length, found.copyOfColumns(), found.copyOfValues());
  }

  /** Adds its non-zeros to the row that a matrix is making. */
  default void addTo(SparseMatrix out) {
    Sparse sparse = sparse();
    out.addAll(sparse.columns, sparse.values, 0, sparse.columns.length);
  }

  /** Whether all its values are zero. */
  default boolean isZero() {
    if (this instanceof Bytes bytes) {
      return IntStream.range(0, width()).allMatch(i -> bytes.values[i] == 0);
    }
    float[] values = this instanceof Floats dense ? dense.values : sparse().values;
    return IntStream.range(0, values.length).allMatch(i -> values[i] == 0);
  }

  /** The first column that holds NaN or an infinity, or -1. */
  int firstNonFinite();

  /** The memory its values take. */
  long bytes();

  /** The smallest form that holds these values exactly. The array may be kept. */
  static Row of(float[] values) {
    for (float value : values) {
      if (value != ((int) value & 0xFF)) {
        return new Floats(values);
      }
    }
    byte[] bytes = new byte[values.length];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) (int) values[i];
    }
    return new Bytes(bytes);
  }

  /** As {@link #of(float[])}, for the non-zero values at ascending columns. */
  static Row of(int width, int[] columns, float[] values) {
    Row sparse = new Sparse(width, columns, values);
    if (sparse.bytes() < width) {
      return sparse;
    }
    float[] all = new float[width];
    sparse.copyTo(all, 0);
    Row dense = of(all);
    return dense.bytes() <= sparse.bytes() ? dense : sparse;
  }

  private static int firstNonFinite(float[] values) {
    for (int i = 0; i < values.length; i++) {
      if (!Float.isFinite(values[i])) {
        return i;
      }
    }
    return -1;
  }

  /** Whole numbers from 0 to 255, such as pixels or SIFT descriptors. */
  record Bytes(byte[] values) implements Row {
    @Override
    public int width() {
      return values.length;
    }

    @Override
    public void copyTo(float[] out, int offset) {
      RowKernels.Chosen.KERNELS.widen(values, 0, values.length, out, offset);
    }

    @Override
    public int firstNonFinite() {
      return -1;
    }

    @Override
    public long bytes() {
      return values.length;
    }
  }

  /** Any dense values. */
  record Floats(float[] values) implements Row {
    @Override
    public int width() {
      return values.length;
    }

    @Override
    public void copyTo(float[] out, int offset) {
      System.arraycopy(values, 0, out, offset, values.length);
    }

    @Override
    public int firstNonFinite() {
      return Row.firstNonFinite(values);
    }

    @Override
    public long bytes() {
      return 4L * values.length;
    }
  }

  /** The non-zero values and their columns. */
  record Sparse(int width, int[] columns, float[] values) implements Row {
    /**
     * A column and its value, packed so that entries sort by column: the value 1 in column 3 is
     * 0x3_3F80_0000.
     */
    public static long entry(int column, float value) {
      return (long) column << 32 | Integer.toUnsignedLong(Float.floatToRawIntBits(value));
    }

    /** The row of the first entries, which it sorts. Those of one column add up. */
    public static Sparse ofEntries(int width, long[] entries, int count) {
      Arrays.sort(entries, 0, count);
      int[] columns = new int[count];
      float[] values = new float[count];
      int size = 0;
      for (int i = 0; i < count; i++) {
        if (size == 0 || columns[size - 1] != (int) (entries[i] >> 32)) {
          columns[size++] = (int) (entries[i] >> 32);
        }
        values[size - 1] += Float.intBitsToFloat((int) entries[i]);
      }
      return size == count
          ? new Sparse(width, columns, values)
          : new Sparse(width, Arrays.copyOf(columns, size), Arrays.copyOf(values, size));
    }

    @Override
    public Sparse sparse() {
      return this;
    }

    @Override
    public void copyTo(float[] out, int offset) {
      Arrays.fill(out, offset, offset + width, 0);
      for (int i = 0; i < columns.length; i++) {
        out[offset + columns[i]] = values[i];
      }
    }

    @Override
    public int firstNonFinite() {
      int at = Row.firstNonFinite(values);
      return at < 0 ? -1 : columns[at];
    }

    @Override
    public long bytes() {
      return 8L * values.length;
    }
  }
}
