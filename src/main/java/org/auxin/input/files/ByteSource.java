package org.auxin.input.files;

import java.io.IOException;
import java.io.InputStream;

/** A file's content, already decompressed, wherever it is stored. */
public interface ByteSource {
  /** The length of compressed content, which only reading it would tell. */
  long UNKNOWN = -1;

  /** The file's name in messages. */
  String name();

  /** The number of bytes, or {@link #UNKNOWN}. */
  long length();

  InputStream open(long offset) throws IOException;

  /** The first bytes, fewer if the file is shorter. */
  default byte[] head(int count) throws IOException {
    try (InputStream in = open(0)) {
      return in.readNBytes(count);
    }
  }
}
