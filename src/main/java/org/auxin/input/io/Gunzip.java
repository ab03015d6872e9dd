package org.auxin.input.io;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.auxin.error.UserException;

/** Decompresses gzip, and reports damage as the user's to mend rather than as a storage fault. */
public final class Gunzip extends GZIPInputStream {
  private final String name;

  private Gunzip(InputStream in, String name) throws IOException {
    super(in, 1 << 16);
    this.name = name;
  }

  public static boolean marks(byte[] head) {
    return head.length >= 3 && head[0] == 0x1f && head[1] == (byte) 0x8b && head[2] == 8;
  }

  /** The content of {@code compressed} from a byte of the decompressed data on. */
  public static InputStream open(InputStream compressed, String name, long offset)
      throws IOException {
    InputStream in = compressed;
    try {
      in = new Gunzip(compressed, name);
      in.skipNBytes(offset);
      return in;
    } catch (EOFException | ZipException damage) {
      in.close();
      throw damaged(name, damage);
    } catch (IOException | RuntimeException failure) {
      in.close();
      throw failure;
    }
  }

  @Override
  public int read(byte[] buffer, int offset, int length) throws IOException {
    try {
      return super.read(buffer, offset, length);
    } catch (EOFException | ZipException damage) {
      throw damaged(name, damage);
    }
  }

  private static UserException damaged(String name, IOException damage) {
    return UserException.of(
        "%s: the gzip data is %s. Copy or download the file again.",
        name, damage instanceof EOFException ? "truncated" : "damaged");
  }
}
