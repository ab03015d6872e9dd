package org.auxin.input.files;

import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** Presents a file that is no text, or that has no row to a line, as lines of CSV or JSON. */
public interface Conversion extends Serializable {
  /**
   * The lines, without their ends.
   *
   * @param part the part of the file that the user named after a #; null if none
   */
  Cursor<String> lines(ByteSource stored, @Nullable String part) throws IOException;

  /** The lines as a stream of UTF-8. */
  default InputStream open(ByteSource stored, @Nullable String part) throws IOException {
    Cursor<String> lines = lines(stored, part);
    return new BlockStream() {
      private ByteBuffer line = ByteBuffer.allocate(0);

      @Override
      public int read(byte[] buffer, int from, int count) throws IOException {
        if (!line.hasRemaining()) {
          String next = lines.next();
          if (next == null) {
            return -1;
          }
          line = StandardCharsets.UTF_8.encode(next + "\n");
        }
        int read = Math.min(count, line.remaining());
        line.get(buffer, from, read);
        return read;
      }

      @Override
      public void close() throws IOException {
        lines.close();
      }
    };
  }
}
