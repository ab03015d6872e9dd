package org.auxin.input.files;

import java.io.IOException;
import java.io.InputStream;

/** A stretch of a file, as a file of its own. */
public record ByteRange(ByteSource file, String name, long start, long length)
    implements ByteSource {
  @Override
  public InputStream open(long offset) throws IOException {
    InputStream in = file.open(start + offset);
    return new BlockStream() {
      private long left = length - offset;

      @Override
      public int read(byte[] buffer, int from, int count) throws IOException {
        int read = left <= 0 ? -1 : in.read(buffer, from, (int) Math.min(count, left));
        left -= Math.max(0, read);
        return read;
      }

      @Override
      public long skip(long count) throws IOException {
        long skipped = in.skip(Math.min(count, left));
        left -= skipped;
        return skipped;
      }

      @Override
      public void close() throws IOException {
        in.close();
      }
    };
  }
}
