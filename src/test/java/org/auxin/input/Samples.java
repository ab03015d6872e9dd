package org.auxin.input;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.zip.GZIPOutputStream;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Compression;

/** Small files, written here by the formats' specifications and not by the code under test. */
public final class Samples {
  private Samples() {}

  static byte[] fvecs(float[]... rows) {
    ByteBuffer file = little(1 << 16);
    for (float[] row : rows) {
      file.putInt(row.length);
      for (float value : row) {
        file.putFloat(value);
      }
    }
    return written(file);
  }

  static byte[] ivecs(int[]... rows) {
    ByteBuffer file = little(1 << 16);
    for (int[] row : rows) {
      file.putInt(row.length);
      for (int value : row) {
        file.putInt(value);
      }
    }
    return written(file);
  }

  /** Unsigned bytes that count up from {@code first}. */
  static byte[] idx(int first, int... shape) {
    ByteBuffer file = ByteBuffer.allocate(1 << 16).putInt(0x800 + shape.length);
    int count = 1;
    for (int size : shape) {
      file.putInt(size);
      count *= size;
    }
    for (int i = 0; i < count; i++) {
      file.put((byte) (first + i));
    }
    return written(file);
  }

  static byte[] npy(String type, boolean fortran, String shape, byte[] data) {
    String header =
        "{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n"
            .formatted(type, fortran ? "True" : "False", shape);
    ByteBuffer file = little(10 + header.length() + data.length);
    file.put("\u0093NUMPY\1\0".getBytes(StandardCharsets.ISO_8859_1));
    file.putShort((short) header.length()).put(utf8(header)).put(data);
    return file.array();
  }

  static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  static byte[] gzip(byte[] content) throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(file)) {
      out.write(content);
    }
    return file.toByteArray();
  }

  static ByteBuffer little(int capacity) {
    return ByteBuffer.allocate(capacity).order(ByteOrder.LITTLE_ENDIAN);
  }

  public static ByteSource source(byte[] stored) {
    boolean compressed = Compression.of(stored).isPresent();
    return new ByteSource() {
      @Override
      public String name() {
        return "sample";
      }

      @Override
      public long length() {
        return compressed ? UNKNOWN : stored.length;
      }

      @Override
      public InputStream open(long offset) throws IOException {
        return compressed
            ? Compression.GZIP.open(new ByteArrayInputStream(stored), name(), offset)
            : new ByteArrayInputStream(stored, (int) offset, stored.length);
      }
    };
  }

  private static byte[] written(ByteBuffer file) {
    byte[] bytes = new byte[file.position()];
    file.get(0, bytes);
    return bytes;
  }
}
