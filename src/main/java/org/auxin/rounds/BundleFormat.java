package org.auxin.rounds;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.function.IntFunction;
import org.auxin.error.UserException;

/**
 * A bundle as bytes, for messages and checkpoints. Each array is, little-endian: the name's length
 * (16 bits) and UTF-8 text, the type (8 bits), the length and columns (32 bits each), the values.
 */
public final class BundleFormat {
  private static final int HEADER_BYTES = 11;
  private static final long LARGEST_ARRAY = Integer.MAX_VALUE - 8;

  private BundleFormat() {}

  public static byte[] encode(Bundle bundle) {
    return encode(bundle, byte[]::new);
  }

  /** Encodes into an array of the right length, which need not be clean. */
  static byte[] encode(Bundle bundle, IntFunction<byte[]> arrays) {
    long size = 0;
    for (Map.Entry<String, Tensor> entry : bundle.tensors().entrySet()) {
      size += HEADER_BYTES + utf8(entry.getKey()).length + entry.getValue().bytes();
    }
    if (size > LARGEST_ARRAY) {
      throw UserException.of(
          "One partition's state or message would take %,d bytes, over the limit of 2 GB."
              + " Use more partitions or a smaller model.",
          size);
    }
    ByteBuffer out = ByteBuffer.wrap(arrays.apply((int) size)).order(ByteOrder.LITTLE_ENDIAN);
    for (Map.Entry<String, Tensor> entry : bundle.tensors().entrySet()) {
      byte[] name = utf8(entry.getKey());
      Tensor tensor = entry.getValue();
      out.putShort((short) name.length).put(name).put(tensor.type().code);
      out.putInt(tensor.length()).putInt(tensor.columns());
      tensor.write(out);
      out.position(out.position() + (int) tensor.bytes());
    }
    return out.array();
  }

  /**
   * Decodes what {@link #encode} wrote, never allocating more than the bytes can fill.
   *
   * @throws IllegalStateException if the bytes are not a bundle
   */
  public static Bundle decode(byte[] bytes) {
    return decode(bytes, new float[0]);
  }

  /** Lays float arrays side by side in {@code buffer}, as far as they fit. */
  static Bundle decode(byte[] bytes, float[] buffer) {
    int used = 0;
    ByteBuffer in = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    Bundle bundle = new Bundle();
    try {
      while (in.hasRemaining()) {
        byte[] name = new byte[Short.toUnsignedInt(in.getShort())];
        in.get(name);
        Tensor.Type type = Tensor.Type.ofCode(in.get());
        int length = in.getInt();
        int columns = in.getInt();
        if (length < 0 || columns < 0 || (long) length * type.bytes > in.remaining()) {
          throw new BufferUnderflowException();
        }
        Tensor tensor;
        if (type == Tensor.Type.F32 && length > 0 && length <= buffer.length - used) {
          in.asFloatBuffer().get(buffer, used, length);
          tensor = new Tensor.Floats(buffer, used, length, columns);
          used += length;
        } else {
          tensor = Tensor.read(in, type, length, columns);
        }
        bundle.put(new String(name, StandardCharsets.UTF_8), tensor);
        in.position(in.position() + length * type.bytes);
      }
    } catch (BufferUnderflowException e) {
      throw new IllegalStateException("the bundle is cut short", e);
    }
    return bundle;
  }

  private static byte[] utf8(String name) {
    return name.getBytes(StandardCharsets.UTF_8);
  }
}
