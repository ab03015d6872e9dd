package org.auxin.input.array;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.apache.hadoop.fs.Seekable;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteSource;
import org.auxin.input.source.ElementType;
import org.jspecify.annotations.Nullable;

/** Steps through a range of a binary file's rows, holding one block of them at a time. */
public final class ArrayReader implements Closeable {
  private static final int BLOCK_BYTES = 1 << 18;

  /** Each block of a column-major file costs a seek per column, so these blocks are large. */
  private static final int COLUMN_BLOCK_BYTES = 1 << 25;

  private final ByteSource file;
  private final ArrayHeader header;
  private final long end;
  private final ByteBuffer block;
  private @Nullable InputStream in;
  private long row;
  private int rowsLeftInBlock;
  private int at;

  /** Reads rows from {@code first} up to {@code end}, or up to the last if there are fewer. */
  public ArrayReader(ByteSource file, ArrayHeader header, long first, long end) {
    this.file = file;
    this.header = header;
    this.end = header.rows() == ByteSource.UNKNOWN ? end : Math.min(end, header.rows());
    row = first - 1;
    int bytes = header.order == ArrayHeader.Order.COLUMNS ? COLUMN_BLOCK_BYTES : BLOCK_BYTES;
    int rows = (int) Math.max(1, Math.min(this.end - first, bytes / header.stride()));
    block = ByteBuffer.allocate(rows * header.stride());
    block.order(header.bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
  }

  /** Moves to the next row; false if there is none. */
  public boolean advance() throws IOException {
    if (rowsLeftInBlock > 0) {
      at += header.stride();
    } else {
      int wanted = (int) Math.min(end - (row + 1), block.capacity() / header.stride());
      if (wanted <= 0) {
        return false;
      }
      boolean byColumns = header.order == ArrayHeader.Order.COLUMNS;
      rowsLeftInBlock = byColumns ? readColumns(row + 1, wanted) : readRows(row + 1, wanted);
      if (rowsLeftInBlock == 0) {
        return false;
      }
      at = header.prefix();
    }
    rowsLeftInBlock--;
    row++;
    if (header.prefix() > 0 && block.getInt(at - header.prefix()) != header.width()) {
      throw UserException.of(
          "%s, row %d: the row claims %d values, but the first has %d. Write the file again with"
              + " rows of one width.",
          file.name(), row + 1, block.getInt(at - header.prefix()), header.width());
    }
    return true;
  }

  /** The current row's place in its file, from 0. */
  public long row() {
    return row;
  }

  /** The current row of a file that {@link ArrayHeader#holdsBytes}. */
  public byte[] bytes() {
    return Arrays.copyOfRange(block.array(), at, at + header.width());
  }

  /** The current row, refused unless every value is a finite float. */
  public float[] floats() {
    float[] values = new float[header.width()];
    ElementType element = header.element;
    for (int i = 0; i < values.length; i++) {
      values[i] = element == ElementType.FLOAT32 ? block.getFloat(at + 4 * i) : (float) real(i);
      if (!Float.isFinite(values[i])) {
        throw refused(i, "is not a finite 32-bit number. Replace it or remove the row");
      }
    }
    return values;
  }

  /** The current row exactly, refused unless every value is a whole number. */
  public long[] longs() {
    long[] values = new long[header.width()];
    ElementType element = header.element;
    for (int i = 0; i < values.length; i++) {
      values[i] = element.integer(block, at + i * element.bytes);
      boolean exact =
          element.isInteger()
              ? element != ElementType.UINT64 || values[i] >= 0
              : (double) values[i] == real(i) && Math.abs(real(i)) <= 0x1p53;
      if (!exact) {
        throw refused(i, "is not a 64-bit integer. Give a file of ids, not of distances");
      }
    }
    return values;
  }

  /** The current row's only value, as a label: whole numbers have no decimal point. */
  public String text() {
    double value = real(0);
    if (!Double.isFinite(value)) {
      throw refused(0, "cannot be a label. Replace it or remove the row");
    }
    if (header.element.isInteger() || (value == Math.rint(value) && Math.abs(value) < 0x1p53)) {
      return Long.toString(header.element.integer(block, at));
    }
    return header.element == ElementType.FLOAT32
        ? Float.toString((float) value)
        : Double.toString(value);
  }

  @Override
  public void close() throws IOException {
    if (in != null) {
      in.close();
      in = null;
    }
  }

  private double real(int index) {
    return header.element.real(block, at + index * header.element.bytes);
  }

  private UserException refused(int index, String causeAndRemedy) {
    return UserException.of(
        "%s, row %d, column %d: %s %s.",
        file.name(), row + 1, index + 1, real(index), causeAndRemedy);
  }

  private int readRows(long first, int wanted) throws IOException {
    int stride = header.stride();
    if (in == null) {
      in = file.open(header.offset + first * stride);
    }
    int read = in.readNBytes(block.array(), 0, wanted * stride);
    if (read % stride != 0 || (read < wanted * stride && header.rows() != ByteSource.UNKNOWN)) {
      throw ArrayHeader.truncated(file, first + read / stride);
    }
    requireEnd(in, first + wanted);
    return read / stride;
  }

  private int readColumns(long first, int wanted) throws IOException {
    int size = header.element.bytes;
    byte[] run = new byte[wanted * size];
    try (InputStream columns = file.open(header.offset + first * size)) {
      for (int column = 0; column < header.width(); column++) {
        long gap = column == 0 ? 0 : (header.rows() - wanted) * size;
        // An object store's stream skips by reading, so that each block would fetch the whole file.
        if (gap > 0 && columns instanceof Seekable seekable) {
          seekable.seek(seekable.getPos() + gap);
        } else {
          columns.skipNBytes(gap);
        }
        if (columns.readNBytes(run, 0, run.length) < run.length) {
          throw ArrayHeader.truncated(file, first);
        }
        int target = rowMajor(column) * size;
        for (int i = 0; i < wanted; i++) {
          System.arraycopy(run, i * size, block.array(), i * header.stride() + target, size);
        }
      }
      requireEnd(columns, first + wanted);
    } catch (EOFException cut) {
      throw ArrayHeader.truncated(file, first);
    }
    return wanted;
  }

  /** Reading past the last row is also what makes gzip verify its checksum. */
  private void requireEnd(InputStream stream, long rowsRead) throws IOException {
    if (rowsRead == header.rows() && stream.read() >= 0) {
      throw ArrayHeader.overlong(file, rowsRead);
    }
  }

  /** Where a row's value belongs once the last axis changes fastest, as it does in an image. */
  private int rowMajor(int columnMajor) {
    int rest = columnMajor;
    int index = 0;
    for (int size : header.rowShape) {
      index = index * size + rest % size;
      rest /= size;
    }
    return index;
  }
}
