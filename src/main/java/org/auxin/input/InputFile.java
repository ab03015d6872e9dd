package org.auxin.input;

import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.net.URI;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.auxin.input.io.ByteSource;
import org.auxin.input.io.Compression;
import org.jspecify.annotations.Nullable;

/** One file on Hadoop storage, small enough to send to a task. */
final class InputFile implements Serializable {
  private static final long serialVersionUID = 1L;

  final String name;
  final long storedBytes;
  final boolean compressed;

  /** The array that the user named after a #; null if none. */
  final @Nullable String array;

  private final String uri;
  private final @Nullable Compression compression;

  InputFile(FileStatus status, Configuration configuration, @Nullable String array)
      throws IOException {
    this.array = array;
    Path path = status.getPath();
    uri = path.toUri().toString();
    name = "file".equals(path.toUri().getScheme()) ? path.toUri().getPath() : path.toString();
    storedBytes = status.getLen();
    try (InputStream in = path.getFileSystem(configuration).open(path)) {
      compression = Compression.of(in.readNBytes(Compression.HEAD_BYTES)).orElse(null);
    }
    compressed = compression != null;
  }

  Path path() {
    return new Path(URI.create(uri));
  }

  ByteSource source(Configuration configuration) {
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
      public InputStream open(long offset) throws IOException {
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
}
