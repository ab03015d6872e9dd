package org.auxin.input.files;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import java.util.zip.InflaterInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.auxin.error.Io;
import org.auxin.error.UserException;

/** The ways in which a whole file may be compressed, told apart by its first bytes. */
public enum Compression {
  GZIP("\037\213\010.*"),
  BZIP2("BZh[1-9](1AY&SY|\027rE8P\220)"),
  /**
   * Hive's .deflate. A vector of 40,056 values would begin with the same two bytes, and then a
   * zero.
   */
  DEFLATE("x\234[^\0].*"),
  ZSTD("(\\(\265/\375|[P-_]\\*M\030).*");

  /** The number of bytes that {@link #of} needs. */
  public static final int HEAD_BYTES = 10;

  /** The endings of compressed files' names, as a pattern. */
  public static final String SUFFIX = "(?i:\\.(?:gz|bz2|zst|zstd|deflate))";

  private static final int BUFFER = 1 << 16;

  /** As a power of two; {@code zstd --long=31} writes such files. */
  private static final int LARGEST_WINDOW = 31;

  private final String signature;

  Compression(String signature) {
    this.signature = "(?s)" + signature;
  }

  public static Optional<Compression> of(byte[] head) {
    String start = new String(head, StandardCharsets.ISO_8859_1);
    return Arrays.stream(values()).filter(kind -> start.matches(kind.signature)).findFirst();
  }

  /**
   * The content of {@code compressed} from a byte of the decompressed data on. Damage is reported
   * as the user's to mend, and not as a fault of the storage.
   */
  public InputStream open(InputStream compressed, String name, long offset) throws IOException {
    InputStream in = compressed;
    try {
      in = decoder(new Stored(compressed));
      in.skipNBytes(offset);
    } catch (IOException | RuntimeException failure) {
      in.close();
      throw failure instanceof IOException damage
          ? damaged(name, damage)
          : (RuntimeException) failure;
    }
    return new FilterInputStream(in) {
      @Override
      public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
      }

      @Override
      public int read(byte[] buffer, int from, int length) {
        try {
          return super.read(buffer, from, length);
        } catch (IOException damage) {
          throw damaged(name, damage);
        }
      }

      @Override
      public long skip(long bytes) throws IOException {
        return Math.max(0, read(new byte[(int) Math.min(bytes, BUFFER)]));
      }
    };
  }

  private InputStream decoder(InputStream in) throws IOException {
    return switch (this) {
      case GZIP -> new GZIPInputStream(in, BUFFER);
      case BZIP2 -> new BZip2CompressorInputStream(new BufferedInputStream(in, BUFFER), true);
      case DEFLATE -> new InflaterInputStream(new BufferedInputStream(in, BUFFER));
      case ZSTD -> new ZstdInputStreamNoFinalizer(in).setLongMax(LARGEST_WINDOW);
    };
  }

  private UserException damaged(String name, IOException damage) {
    boolean cut =
        damage instanceof EOFException
            || String.valueOf(damage.getMessage()).matches("(?is).*(truncated|end of).*");
    return UserException.of(
        "%s: the %s data is %s. Copy or download the file again.",
        name, name().toLowerCase(Locale.ROOT), cut ? "truncated" : "damaged");
  }

  /** Lets a fault of the storage pass through a decoder, whose own exceptions mean damage. */
  private static final class Stored extends FilterInputStream {
    Stored(InputStream in) {
      super(in);
    }

    /**
     * Java's gzip looks for a further member only if this is positive, and some object stores
     * always say 0. At the true end the look finds nothing, which does no harm.
     */
    @Override
    public int available() {
      return 1;
    }

    @Override
    public int read() {
      return Io.get(super::read);
    }

    @Override
    public int read(byte[] buffer, int from, int length) {
      return Io.get(() -> super.read(buffer, from, length));
    }
  }
}
