package org.auxin.input.array;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.auxin.error.UserException;
import org.auxin.input.files.BlockStream;
import org.auxin.input.files.ByteRange;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.SourceChannel;

/** The arrays that {@code numpy.savez} and {@code savez_compressed} write: npy files in a zip. */
public final class NpzArchive {
  private static final String SUFFIX = ".npy";

  private NpzArchive() {}

  public static List<StoredArray> arrays(ByteSource file) throws IOException {
    return List.copyOf(entries(file));
  }

  /** The arrays' npy files by name, for readers that take them whole and so verify them. */
  public static Map<String, ByteSource> contents(ByteSource file) throws IOException {
    Map<String, ByteSource> contents = new HashMap<>();
    entries(file)
        .forEach(entry -> contents.put(entry.name, new Verified(entry.stored(file), entry)));
    return contents;
  }

  /** Lists the arrays from the archive's directory, and reads none of them. */
  @SuppressWarnings(
      "deprecation") // The builder that replaces this constructor is not in Spark 3.5.
  private static List<Entry> entries(ByteSource file) throws IOException {
    List<Entry> arrays = new ArrayList<>();
    SourceChannel channel = new SourceChannel(file);
    try (channel;
        ZipFile zip = new ZipFile(channel)) {
      for (ZipArchiveEntry entry : Collections.list(zip.getEntriesInPhysicalOrder())) {
        String name = entry.getName();
        if (name.endsWith(SUFFIX) && !name.startsWith("__MACOSX/")) {
          arrays.add(
              new Entry(
                  name.substring(0, name.length() - SUFFIX.length()),
                  entry.getGeneralPurposeBit().usesEncryption() ? -1 : entry.getMethod(),
                  entry.getDataOffset(),
                  entry.getCompressedSize(),
                  entry.getCrc()));
        }
      }
    } catch (IOException damage) {
      channel.rethrowFailure();
      throw damaged(file.name());
    }
    return arrays;
  }

  private static UserException damaged(String name) {
    return UserException.of(
        "%s is truncated or damaged: the archive cannot be unpacked. Copy or write it again.",
        name);
  }

  private record Entry(String name, int method, long start, long storedBytes, long crc)
      implements StoredArray {

    @Override
    public boolean isSplittable() {
      return method == ZipEntry.STORED;
    }

    @Override
    public ByteSource content(ByteSource file) {
      return isSplittable() ? stored(file) : new Verified(stored(file), this);
    }

    private ByteSource stored(ByteSource file) {
      ByteSource stored = new ByteRange(file, nameIn(file), start, storedBytes);
      if (method != ZipEntry.STORED && method != ZipEntry.DEFLATED) {
        throw UserException.of(
            "%s is encrypted, or compressed in a way that NumPy does not write. Save it again with"
                + " numpy.savez.",
            stored.name());
      }
      return stored;
    }

    @Override
    public ArrayHeader header(ByteSource content) throws IOException {
      return Npy.header(content);
    }
  }

  /** An entry, inflated if need be, whose checksum is verified when a reader comes to its end. */
  private record Verified(ByteSource stored, Entry entry) implements ByteSource {
    @Override
    public String name() {
      return stored.name();
    }

    @Override
    public long length() {
      return UNKNOWN;
    }

    @Override
    public InputStream open(long offset) throws IOException {
      InputStream deflated = stored.open(0);
      Inflater inflater = new Inflater(true);
      InputStream inflated =
          entry.isSplittable() ? deflated : new InflaterInputStream(deflated, inflater, 1 << 16);
      CRC32 checksum = new CRC32();
      InputStream in =
          new BlockStream() {
            @Override
            public int read(byte[] buffer, int from, int count) throws IOException {
              int read;
              try {
                read = inflated.read(buffer, from, count);
              } catch (EOFException | ZipException damage) {
                throw damaged(name());
              }
              if (read < 0 && checksum.getValue() != entry.crc) {
                throw damaged(name());
              }
              checksum.update(buffer, from, Math.max(0, read));
              return read;
            }

            @Override
            public void close() throws IOException {
              inflater.end();
              inflated.close();
            }
          };
      try {
        in.skipNBytes(offset);
        return in;
      } catch (IOException | RuntimeException failure) {
        in.close();
        if (failure instanceof EOFException) {
          throw damaged(name());
        }
        throw failure;
      }
    }
  }
}
