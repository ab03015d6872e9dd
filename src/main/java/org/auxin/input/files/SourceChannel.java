package org.auxin.input.files;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import org.apache.hadoop.fs.Seekable;
import org.jspecify.annotations.Nullable;

/** Random access to an uncompressed file on any storage, for libraries that take a channel. */
public final class SourceChannel implements SeekableByteChannel {
  private static final int MAX_READ = 1 << 24;

  private final ByteSource file;
  private @Nullable InputStream in;
  private long streamPosition;
  private long position;
  private boolean open = true;
  private @Nullable IOException failure;

  public SourceChannel(ByteSource file) {
    this.file = file;
  }

  /** Throws the storage's own failure, if there was one, which a library would report as damage. */
  public void rethrowFailure() throws IOException {
    if (failure != null) {
      throw failure;
    }
  }

  /** Fills the buffer unless the file ends first, since not every caller reads again. */
  @Override
  public synchronized int read(ByteBuffer target) throws IOException {
    if (position >= size()) {
      return -1;
    }
    int wanted = (int) Math.min(target.remaining(), size() - position);
    try {
      InputStream stream = stream();
      byte[] bytes = new byte[Math.min(wanted, MAX_READ)];
      for (int left = wanted; left > 0; left -= bytes.length) {
        int count = Math.min(left, bytes.length);
        if (stream.readNBytes(bytes, 0, count) < count) {
          throw new EOFException(file.name() + " became shorter while it was read");
        }
        target.put(bytes, 0, count);
      }
    } catch (IOException storage) {
      failure = storage;
      throw storage;
    }
    position += wanted;
    streamPosition = position;
    return wanted;
  }

  private InputStream stream() throws IOException {
    if (in instanceof Seekable seekable) {
      seekable.seek(position);
    } else if (in != null && streamPosition != position) {
      in.close();
      in = null;
    }
    if (in == null) {
      in = file.open(position);
    }
    return in;
  }

  @Override
  public synchronized long position() {
    return position;
  }

  @Override
  public synchronized SeekableByteChannel position(long newPosition) {
    if (newPosition < 0) {
      throw new IllegalArgumentException("a position of " + newPosition);
    }
    position = newPosition;
    return this;
  }

  @Override
  public long size() {
    return file.length();
  }

  @Override
  public int write(ByteBuffer source) {
    throw new NonWritableChannelException();
  }

  @Override
  public SeekableByteChannel truncate(long size) {
    throw new NonWritableChannelException();
  }

  @Override
  public synchronized boolean isOpen() {
    return open;
  }

  @Override
  public synchronized void close() throws IOException {
    open = false;
    if (in != null) {
      in.close();
      in = null;
    }
  }
}
