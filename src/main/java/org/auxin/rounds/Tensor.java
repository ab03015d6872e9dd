package org.auxin.rounds;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** One array of a {@link Bundle}. */
public sealed interface Tensor {
  /** Element types, named as in safetensors. Checkpoints store the code. */
  enum Type {
    F32('f', 4),
    F64('d', 8),
    I32('i', 4),
    I64('l', 8),
    U8('b', 1);

    public final int bytes;
    final byte code;

    Type(char code, int bytes) {
      this.code = (byte) code;
      this.bytes = bytes;
    }

    static Type ofCode(byte code) {
      for (Type type : values()) {
        if (type.code == code) {
          return type;
        }
      }
      throw new IllegalStateException("no element type has the code " + code);
    }
  }

  Type type();

  int length();

  /** Writes the values at the buffer's position, and leaves the position alone. */
  void write(ByteBuffer out);

  /** Reads {@code length} values from the buffer's position, and leaves the position alone. */
  static Tensor read(ByteBuffer in, Type type, int length, int columns) {
    return switch (type) {
      case F32 -> {
        float[] values = new float[length];
        in.asFloatBuffer().get(values);
        yield new Floats(values, 0, length, columns);
      }
      case F64 -> {
        double[] values = new double[length];
        in.asDoubleBuffer().get(values);
        yield new Doubles(values);
      }
      case I32 -> {
        int[] values = new int[length];
        in.asIntBuffer().get(values);
        yield new Ints(values);
      }
      case I64 -> {
        long[] values = new long[length];
        in.asLongBuffer().get(values);
        yield new Longs(values);
      }
      case U8 -> {
        byte[] values = new byte[length];
        in.get(in.position(), values);
        yield new Bytes(values);
      }
    };
  }

  /** The columns of a matrix, or 0 for a plain array. */
  default int columns() {
    return 0;
  }

  default long bytes() {
    return (long) length() * type().bytes;
  }

  /** A range of a float array. */
  record Floats(float[] data, int offset, int length, int columns) implements Tensor {
    @Override
    public Type type() {
      return Type.F32;
    }

    @Override
    public void write(ByteBuffer out) {
      out.asFloatBuffer().put(data, offset, length);
    }

    float[] values() {
      return length == data.length ? data : Arrays.copyOfRange(data, offset, offset + length);
    }
  }

  /** Doubles. */
  record Doubles(double[] values) implements Tensor {
    @Override
    public Type type() {
      return Type.F64;
    }

    @Override
    public int length() {
      return values.length;
    }

    @Override
    public void write(ByteBuffer out) {
      out.asDoubleBuffer().put(values);
    }
  }

  /** Ints. */
  record Ints(int[] values) implements Tensor {
    @Override
    public Type type() {
      return Type.I32;
    }

    @Override
    public int length() {
      return values.length;
    }

    @Override
    public void write(ByteBuffer out) {
      out.asIntBuffer().put(values);
    }
  }

  /** Longs. */
  record Longs(long[] values) implements Tensor {
    @Override
    public Type type() {
      return Type.I64;
    }

    @Override
    public int length() {
      return values.length;
    }

    @Override
    public void write(ByteBuffer out) {
      out.asLongBuffer().put(values);
    }
  }

  /** Bytes. */
  record Bytes(byte[] values) implements Tensor {
    @Override
    public Type type() {
      return Type.U8;
    }

    @Override
    public int length() {
      return values.length;
    }

    @Override
    public void write(ByteBuffer out) {
      out.put(out.position(), values);
    }
  }
}
