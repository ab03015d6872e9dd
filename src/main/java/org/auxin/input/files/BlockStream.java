package org.auxin.input.files;

import java.io.IOException;
import java.io.InputStream;

/** A stream that is made to be read in blocks. */
public abstract class BlockStream extends InputStream {
  @Override
  public abstract int read(byte[] buffer, int from, int count) throws IOException;

  @Override
  public final int read() throws IOException {
    byte[] one = new byte[1];
    return readNBytes(one, 0, 1) == 1 ? one[0] & 0xFF : -1;
  }
}
