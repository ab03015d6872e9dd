package org.auxin.spark;

import java.io.IOException;
import java.net.URI;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonPathCapabilities;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FSInputStream;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.util.Progressable;

/** Local files under the scheme {@code store}, with the habits and faults of an object store. */
public final class FaultyFileSystem extends RawLocalFileSystem {
  public static final AtomicInteger WRITES_TO_FAIL = new AtomicInteger();
  public static final AtomicInteger RENAMES_TO_BREAK = new AtomicInteger();
  public static final AtomicInteger OPENED = new AtomicInteger();
  public static final AtomicLong BYTES_READ = new AtomicLong();

  /** Makes the scheme known to a configuration, and returns a local file's name under it. */
  public static String name(Configuration hadoop, java.nio.file.Path file) {
    hadoop.set("fs.store.impl", FaultyFileSystem.class.getName());
    return "store://" + file;
  }

  @Override
  public URI getUri() {
    return URI.create("store:///");
  }

  @Override
  public boolean hasPathCapability(Path path, String capability) throws IOException {
    return capability.equals(CommonPathCapabilities.ABORTABLE_STREAM)
        || super.hasPathCapability(path, capability);
  }

  @Override
  public boolean rename(Path from, Path to) throws IOException {
    if (exists(to)) {
      throw new FileAlreadyExistsException(to + " exists");
    }
    if (getFileStatus(from).isDirectory() && RENAMES_TO_BREAK.getAndDecrement() > 0) {
      Path first = listStatus(from)[0].getPath();
      mkdirs(to);
      super.rename(first, new Path(to, first.getName()));
      throw new IOException("503 Slow Down");
    }
    return super.rename(from, to);
  }

  @Override
  public FSDataOutputStream create(
      Path file, boolean overwrite, int buffer, short copies, long block, Progressable progress)
      throws IOException {
    if (file.getName().startsWith("part-") && WRITES_TO_FAIL.getAndDecrement() > 0) {
      throw new IOException("503 Slow Down");
    }
    return super.create(file, overwrite, buffer, copies, block, progress);
  }

  /** The stream skips by reading, and never says that bytes are available. */
  @Override
  public FSDataInputStream open(Path file, int buffer) throws IOException {
    OPENED.incrementAndGet();
    FSDataInputStream local = super.open(file, buffer);
    return new FSDataInputStream(
        new FSInputStream() {
          @Override
          public int read() throws IOException {
            BYTES_READ.incrementAndGet();
            return local.read();
          }

          @Override
          public void seek(long position) throws IOException {
            local.seek(position);
          }

          @Override
          public long getPos() throws IOException {
            return local.getPos();
          }

          @Override
          public boolean seekToNewSource(long position) {
            return false;
          }

          @Override
          public void close() throws IOException {
            local.close();
          }
        });
  }
}
