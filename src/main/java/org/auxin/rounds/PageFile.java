package org.auxin.rounds;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.RandomAccessFile;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.auxin.error.Io;
import org.auxin.math.Rows;
import org.jspecify.annotations.Nullable;

/**
 * Blocks of {@link Rows#CHUNK_ROWS} rows in a local file, of which those read last stay on the
 * heap. The file has no name once it is open, so it goes with its JVM at the latest. Any thread may
 * read it; a channel would not do, since Spark's interrupt of one task would close it for all.
 */
final class PageFile implements Rows.Pages {
  private final transient Spill spill;
  private final transient int held;
  private final transient RandomAccessFile file;
  private transient long[] starts = new long[16];
  private transient int pages;
  private transient @Nullable RowBlock[] loaded = new RowBlock[0];

  /** The pages on the heap, the one that was read first at the front. */
  private final transient Deque<Integer> arrivals = new ArrayDeque<>();

  /** Starts an empty file, which will hold so many pages on the heap. */
  PageFile(Spill spill, int held) {
    this.spill = spill;
    this.held = held;
    File name = spill.newFile();
    file = Io.get(() -> new RandomAccessFile(name, "rw"));
    if (!name.delete()) {
      name.deleteOnExit();
    }
  }

  /** A serialised copy has no file: Spark would build its bytes on the heap. */
  boolean isCopy() {
    return file == null;
  }

  synchronized void append(RowBlock page) {
    Io.run(
        () -> {
          ByteArrayOutputStream bytes = new ByteArrayOutputStream((int) page.bytes() + 4096);
          try (ObjectOutputStream out = new ObjectOutputStream(spill.sealed(bytes))) {
            out.writeObject(page);
          }
          file.seek(starts[pages]);
          file.write(bytes.toByteArray());
          starts = pages + 2 > starts.length ? Arrays.copyOf(starts, 2 * starts.length) : starts;
          starts[pages + 1] = starts[pages++] + bytes.size();
        });
  }

  @Override
  public Rows page(int number) {
    return block(number).rows();
  }

  /** A page's fields are final, so one that another thread has just put there is seen whole. */
  RowBlock block(int number) {
    @Nullable RowBlock[] known = loaded;
    RowBlock page = number < known.length ? known[number] : null;
    return page == null ? load(number) : page;
  }

  void close() {
    if (!isCopy()) {
      Io.run(file::close);
    }
  }

  @SuppressWarnings("BanSerializableRead") // The file holds only what this class wrote.
  private synchronized RowBlock load(int number) {
    RowBlock page =
        Io.get(
            () -> {
              try (ObjectInputStream in =
                  new ObjectInputStream(spill.opened(new ByteArrayInputStream(bytesOf(number))))) {
                return (RowBlock) in.readObject();
              } catch (ClassNotFoundException impossible) {
                throw new IllegalStateException(impossible);
              }
            });
    loaded = loaded.length < pages ? Arrays.copyOf(loaded, pages) : loaded;
    if (arrivals.size() == held) {
      loaded[arrivals.remove()] = null;
    }
    arrivals.add(number);
    loaded[number] = page;
    return page;
  }

  private byte[] bytesOf(int number) throws IOException {
    byte[] bytes = new byte[Math.toIntExact(starts[number + 1] - starts[number])];
    file.seek(starts[number]);
    file.readFully(bytes);
    return bytes;
  }
}
