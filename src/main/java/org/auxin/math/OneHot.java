package org.auxin.math;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * Dense rows of which most columns hold only 0 and 1, as those of categories do. Each 1 there is
 * kept as its column's number. The rows {@code [2.5, 0, 1, 0]} and {@code [7, 1, 0, 1]} have {@code
 * plain = [0]}, {@code values = [2.5, 7]}, {@code starts = [0, 1, 3]} and {@code ones = [2, 1, 3]}.
 *
 * @param plain the other columns, whose values are kept row by row
 */
record OneHot(int width, int[] plain, float[] values, int[] starts, int[] ones) implements Chunk {
  private static final int ONE = Float.floatToRawIntBits(1);

  /** Narrower rows gain too little. */
  private static final int MIN_WIDTH = 16;

  /**
   * Whether rows that lie one after another take at most half the room in this form. Most are ruled
   * out by their first row.
   */
  static boolean suits(float[] rows, int width) {
    int zeros = 0;
    for (int column = 0; column < width; column++) {
      zeros += Float.floatToRawIntBits(rows[column]) == 0 ? 1 : 0;
    }
    if (width < MIN_WIDTH || 2 * zeros < width) {
      return false;
    }
    BitSet plain = plainColumns(rows, width);
    long kept = 0;
    for (int at = 0; at < rows.length; at += width) {
      for (int column = 0; column < width; column++) {
        kept += rows[at + column] != 0 || plain.get(column) ? 1 : 0;
      }
    }
    return 2 * kept <= rows.length;
  }

  static OneHot pack(float[] rows, int width) {
    BitSet isPlain = plainColumns(rows, width);
    int[] plain = isPlain.stream().toArray();
    int[] starts = new int[rows.length / width + 1];
    float[] values = new float[(starts.length - 1) * plain.length];
    IntStream.Builder ones = IntStream.builder();
    for (int row = 0, count = 0; row + 1 < starts.length; starts[++row] = count) {
      for (int i = 0; i < plain.length; i++) {
        values[row * plain.length + i] = rows[row * width + plain[i]];
      }
      for (int column = 0; column < width; column++) {
        if (rows[row * width + column] != 0 && !isPlain.get(column)) {
          ones.add(column);
          count++;
        }
      }
    }
    return new OneHot(width, plain, values, starts, ones.build().toArray());
  }

  private static BitSet plainColumns(float[] rows, int width) {
    BitSet plain = new BitSet(width);
    for (int at = 0; at < rows.length; at += width) {
      for (int column = 0; column < width; column++) {
        int bits = Float.floatToRawIntBits(rows[at + column]);
        if (bits != 0 && bits != ONE) {
          plain.set(column);
        }
      }
    }
    return plain;
  }

  @Override
  public void copyRow(int row, float[] out, int offset) {
    Arrays.fill(out, offset, offset + width, 0);
    for (int i = 0; i < plain.length; i++) {
      out[offset + plain[i]] = values[row * plain.length + i];
    }
    for (int at = starts[row]; at < starts[row + 1]; at++) {
      out[offset + ones[at]] = 1;
    }
  }

  @Override
  public Row row(int row) {
    float[] all = new float[width];
    copyRow(row, all, 0);
    return Row.of(all);
  }

  @Override
  public long bytes() {
    return 4L * (plain.length + values.length + starts.length + ones.length);
  }
}
