package org.auxin.input.array;

import java.io.IOException;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Limits;
import org.auxin.input.source.ElementType;
import org.auxin.input.source.Format;

/** Where the rows of a binary file are: all of these formats give every row the same size. */
public final class ArrayHeader implements Serializable {
  private static final int BIG_ANN_HEADER = 8;

  /** The order of the numbers. */
  enum Order {
    ROWS,
    /** The vecs formats: each row starts with its width as a 32-bit integer. */
    PREFIXED_ROWS,
    /** Fortran order: the first index changes fastest. */
    COLUMNS
  }

  final ElementType element;
  final boolean bigEndian;
  final Order order;
  final long offset;
  final int[] rowShape;
  private final long rows;
  private final int width;

  /** Checks a header's claims against the limits and the file before anything is allocated. */
  ArrayHeader(
      ByteSource file,
      ElementType element,
      boolean bigEndian,
      Order order,
      long offset,
      long[] shape)
      throws IOException {
    this.element = element;
    this.bigEndian = bigEndian;
    this.order = order;
    this.offset = offset;
    double claimed = 1;
    for (int axis = 1; axis < shape.length; axis++) {
      claimed *= (double) Math.max(shape[axis], 0);
    }
    if (!(claimed >= 1 && claimed <= Limits.DENSE_WIDTH)) {
      throw UserException.of(
          "%s: the header claims %.0f values a row, but a row must have from 1 to %d. The file is"
              + " damaged or in another format; name the format with --set input.format=NAME.",
          file.name(), claimed, Limits.DENSE_WIDTH);
    }
    width = (int) claimed;
    rowShape = Arrays.stream(shape).skip(1).mapToInt(size -> (int) size).toArray();
    rows = checkedRows(file, shape[0]);
  }

  /** The header of an fvecs (FLOAT32), bvecs (UINT8) or ivecs (INT32) file. */
  public static ArrayHeader vecs(ByteSource file, ElementType element) throws IOException {
    ByteBuffer head = ByteBuffer.wrap(file.head(4)).order(ByteOrder.LITTLE_ENDIAN);
    if (head.limit() < 4) {
      throw truncated(file, 0);
    }
    long[] shape = {ByteSource.UNKNOWN, Integer.toUnsignedLong(head.getInt())};
    return new ArrayHeader(file, element, false, Order.PREFIXED_ROWS, 0, shape);
  }

  /** The header of the big-ann formats: the number of rows and their width, as 32-bit integers. */
  public static ArrayHeader bigAnn(ByteSource file, ElementType element) throws IOException {
    return new ArrayHeader(file, element, false, Order.ROWS, BIG_ANN_HEADER, bigAnnShape(file));
  }

  /**
   * Where the ids of an ibin file end, if a distance for each follows them, as in big-ann's ground
   * truth; otherwise {@link ByteSource#UNKNOWN}.
   */
  public static long bigAnnIdBytes(ByteSource file) throws IOException {
    long[] shape = bigAnnShape(file);
    long ids = Integer.BYTES * shape[0] * shape[1];
    boolean hasDistances =
        file.length() == ByteSource.UNKNOWN || file.length() == BIG_ANN_HEADER + 2 * ids;
    return hasDistances ? BIG_ANN_HEADER + ids : ByteSource.UNKNOWN;
  }

  private static long[] bigAnnShape(ByteSource file) throws IOException {
    ByteBuffer head = ByteBuffer.wrap(file.head(BIG_ANN_HEADER)).order(ByteOrder.LITTLE_ENDIAN);
    if (head.limit() < BIG_ANN_HEADER) {
      throw truncated(file, 0);
    }
    return new long[] {
      Integer.toUnsignedLong(head.getInt()), Integer.toUnsignedLong(head.getInt())
    };
  }

  /** An array of one axis, taken as a single row. */
  public ArrayHeader asOneRow(ByteSource file) throws IOException {
    return new ArrayHeader(file, element, bigEndian, Order.ROWS, offset, new long[] {1, rows});
  }

  /** The header of an IDX file: two zeros, a type, a count of axes and their sizes. */
  public static ArrayHeader idx(ByteSource file) throws IOException {
    byte[] head = file.head(4 + 4 * Byte.MAX_VALUE);
    if (!Format.marksIdx(head)) {
      throw UserException.of(
          "%s does not start as an IDX file does. Copy it again, or name its format with --set"
              + " input.format=NAME.",
          file.name());
    }
    ElementType element =
        switch (head[2]) {
          case 8 -> ElementType.UINT8;
          case 9 -> ElementType.INT8;
          case 11 -> ElementType.INT16;
          case 12 -> ElementType.INT32;
          case 13 -> ElementType.FLOAT32;
          default -> ElementType.FLOAT64;
        };
    long[] shape = new long[head[3]];
    int offset = 4 + 4 * shape.length;
    if (head.length < offset) {
      throw truncated(file, 0);
    }
    ByteBuffer sizes = ByteBuffer.wrap(head);
    Arrays.setAll(shape, axis -> Integer.toUnsignedLong(sizes.getInt(4 + 4 * axis)));
    return new ArrayHeader(file, element, true, Order.ROWS, offset, shape);
  }

  /** The number of rows, or {@link ByteSource#UNKNOWN} for a compressed vecs file. */
  public long rows() {
    return rows;
  }

  public int width() {
    return width;
  }

  /** The sizes of the axes after the first. */
  public int[] rowShape() {
    return rowShape.clone();
  }

  public boolean holdsBytes() {
    return element == ElementType.UINT8;
  }

  /** The bytes that one row takes in the file. */
  public int stride() {
    return prefix() + width * element.bytes;
  }

  int prefix() {
    return order == Order.PREFIXED_ROWS ? Integer.BYTES : 0;
  }

  private long checkedRows(ByteSource file, long claimed) throws IOException {
    if (claimed > Long.MAX_VALUE / 2 / stride()) {
      throw UserException.of(
          "%s: the header claims %d rows, more than any file holds. Write the file again.",
          file.name(), claimed);
    }
    if (file.length() == ByteSource.UNKNOWN) {
      // A reader checks for the end after the last row, and here there is none.
      if (claimed == 0 && file.head((int) offset + 1).length > offset) {
        throw overlong(file, 0);
      }
      return claimed;
    }
    long data = file.length() - offset;
    if (order == Order.PREFIXED_ROWS) {
      if (data % stride() != 0) {
        throw UserException.of(
            "%s, row %d: the file does not end on a whole row of %d values, so it is truncated or"
                + " its rows differ in width. Copy or write it again.",
            file.name(), data / stride() + 1, width);
      }
      return data / stride();
    }
    if (data < claimed * stride()) {
      throw truncated(file, data / stride());
    }
    if (data > claimed * stride()) {
      throw overlong(file, claimed);
    }
    return claimed;
  }

  static UserException truncated(ByteSource file, long wholeRows) {
    return UserException.of(
        "%s, row %d: the file is truncated. Copy or download it again.",
        file.name(), wholeRows + 1);
  }

  static UserException overlong(ByteSource file, long rows) {
    return UserException.of(
        "%s: data follows the %d rows that the header declares. Write the file again, with one"
            + " array to a file.",
        file.name(), rows);
  }
}
