package org.auxin.input.files;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.net.URI;
import java.util.Arrays;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/** One file on Hadoop storage, small enough to send to a task. */
public final class InputFile implements Serializable {

  public final String name;
  public final long storedBytes;

  /** Whether the content is not what is stored, and so can only be read from its start. */
  public final boolean compressed;

  /** The array that the user named after a #; null if none. */
  public final @Nullable String array;

  /** The first bytes of the content, which spare the driver from opening the file again. */
  private final byte[] start;

  private final String uri;
  private final @Nullable Compression compression;
  private final @Nullable Converted converted;

  private record Converted(InputFile stored, Conversion conversion) implements Serializable {}

  public InputFile(FileStatus status, Configuration configuration, @Nullable String array)
      throws IOException {
    this.array = array;
    Path path = status.getPath();
    uri = path.toUri().toString();
    name = nameOf(path);
    storedBytes = status.getLen();
    try (InputStream in = path.getFileSystem(configuration).open(path)) {
      byte[] head = in.readNBytes(Compression.HEAD_BYTES);
      compression = Compression.of(head).orElse(null);
      start = compression == null ? head : decompressed(compression, head, in, name);
    }
    compressed = compression != null;
    converted = null;
  }

  /** A file whose content is the lines that a conversion makes of another's. */
  public InputFile(InputFile stored, Conversion conversion, Configuration configuration)
      throws IOException {
    array = stored.array;
    uri = stored.uri;
    name = stored.name;
    storedBytes = stored.storedBytes;
    compression = null;
    compressed = true;
    converted = new Converted(stored, conversion);
    try (InputStream in = conversion.open(stored.source(configuration), array)) {
      start = in.readNBytes(Compression.HEAD_BYTES);
    }
  }

  private static byte[] decompressed(Compression kind, byte[] head, InputStream rest, String name)
      throws IOException {
    InputStream whole = new java.io.SequenceInputStream(new ByteArrayInputStream(head), rest);
    try (InputStream in = kind.open(whole, name, 0)) {
      return in.readNBytes(Compression.HEAD_BYTES);
    }
  }

  boolean isEmpty() {
    return start.length == 0;
  }

  /** The path for Spark's readers, which would take it for a glob. */
  public String glob() {
    return path().toString().replaceAll("[\\\\*?\\[\\]{}]", "\\\\$0");
  }

  public Path path() {
    return new Path(URI.create(uri));
  }

  public ByteSource source(Configuration configuration) {
    return new ByteSource() {
      @Override
      public String name() {
        return name;
      }

      @Override
      public long length() {
        return compressed ? UNKNOWN : storedBytes;
      }

      @Override
      public byte[] head(int count) throws IOException {
        return count <= Compression.HEAD_BYTES
            ? Arrays.copyOf(start, Math.min(count, start.length))
            : ByteSource.super.head(count);
      }

      @Override
      public InputStream open(long offset) throws IOException {
        if (converted != null) {
          InputStream lines =
              converted.conversion.open(converted.stored.source(configuration), array);
          lines.skipNBytes(offset);
          return lines;
        }
        FSDataInputStream in = path().getFileSystem(configuration).open(path());
        if (compression != null) {
          return compression.open(in, name, offset);
        }
        try {
          in.seek(offset);
          return in;
        } catch (IOException failure) {
          in.close();
          throw failure;
        }
      }
    };
  }

  /** A file's name in messages. */
  public static String nameOf(Path path) {
    return "file".equals(path.toUri().getScheme()) ? path.toUri().getPath() : path.toString();
  }
}
