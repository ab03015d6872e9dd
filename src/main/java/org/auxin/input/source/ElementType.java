package org.auxin.input.source;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Optional;

/** The stored type of a number. The byte order is the buffer's. */
public enum ElementType {
  UINT8(1),
  INT8(1),
  UINT16(2),
  INT16(2),
  UINT32(4),
  INT32(4),
  UINT64(8),
  INT64(8),
  FLOAT16(2),
  FLOAT32(4),
  FLOAT64(8),
  /** NumPy's longdouble on x86-64: 80 bits padded to 16 bytes. */
  EXTENDED(16),
  /** NumPy's longdouble on ARM64: IEEE 754's quadruple precision. */
  QUADRUPLE(16);

  public final int bytes;

  ElementType(int bytes) {
    this.bytes = bytes;
  }

  /** The type that NumPy names by a letter and a number of bytes, such as u1, i8 or f4. */
  public static Optional<ElementType> of(String code) {
    return Arrays.stream(values())
        .filter(
            type ->
                code.equals(
                    (type.isInteger() ? type.name().startsWith("U") ? "u" : "i" : "f")
                        + type.bytes))
        .findFirst();
  }

  /** The numbers that lie one after another in an array. */
  public float[] littleEndianFloats(byte[] packed) {
    ByteBuffer data = ByteBuffer.wrap(packed).order(ByteOrder.LITTLE_ENDIAN);
    float[] values = new float[packed.length / bytes];
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) real(data, i * bytes);
    }
    return values;
  }

  public boolean isInteger() {
    return this != FLOAT16 && this != FLOAT32 && this != FLOAT64 && bytes != EXTENDED.bytes;
  }

  public long integer(ByteBuffer data, int at) {
    return switch (this) {
      case UINT8 -> Byte.toUnsignedLong(data.get(at));
      case INT8 -> data.get(at);
      case UINT16 -> Short.toUnsignedLong(data.getShort(at));
      case INT16 -> data.getShort(at);
      case UINT32 -> Integer.toUnsignedLong(data.getInt(at));
      case INT32 -> data.getInt(at);
      case UINT64, INT64 -> data.getLong(at);
      default -> (long) real(data, at);
    };
  }

  public double real(ByteBuffer data, int at) {
    return switch (this) {
      case FLOAT16 -> half(data.getShort(at));
      case FLOAT32 -> data.getFloat(at);
      case FLOAT64 -> data.getDouble(at);
      case EXTENDED -> extended(data.getLong(at), data.getShort(at + 8));
      case QUADRUPLE -> quadruple(data.getLong(at + 8), data.getLong(at));
      case UINT64 -> unsigned(data.getLong(at));
      default -> (double) integer(data, at);
    };
  }

  private static double unsigned(long bits) {
    return bits >= 0 ? (double) bits : (double) bits + 0x1p64;
  }

  private static double half(short bits) {
    int exponent = (bits >> 10) & 0x1f;
    int fraction = bits & 0x3ff;
    double size;
    if (exponent == 0x1f) {
      size = fraction == 0 ? Double.POSITIVE_INFINITY : Double.NaN;
    } else if (exponent == 0) {
      size = fraction * 0x1p-24;
    } else {
      size = Math.scalb((double) (fraction + 0x400), exponent - 25);
    }
    return bits < 0 ? -size : size;
  }

  private static double quadruple(long high, long low) {
    int exponent = (int) (high >>> 48) & 0x7fff;
    if (exponent == 0x7fff) {
      return Double.NaN;
    }
    long significand = 1L << 52 | (high & 0xffff_ffff_ffffL) << 4 | low >>> 60;
    double size = Math.scalb((double) significand, exponent - 16383 - 52);
    return high < 0 ? -size : size;
  }

  private static double extended(long significand, short signAndExponent) {
    // The leading bit is explicit. Without it a normal number is another machine's long double.
    int exponent = signAndExponent & 0x7fff;
    if (exponent == 0x7fff || (exponent != 0) != (significand < 0)) {
      return Double.NaN;
    }
    double size = Math.scalb(unsigned(significand), exponent - 16383 - 63);
    return signAndExponent < 0 ? -size : size;
  }
}
