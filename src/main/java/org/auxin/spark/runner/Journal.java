package org.auxin.spark.runner;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.function.Consumer;
import org.auxin.error.Io;
import org.auxin.rounds.Program;
import org.auxin.spark.FullDisk;

/**
 * The jobs run since the last checkpoint. It stands in for the lineage that the runner cuts after
 * every job: programs are deterministic, so running them again rebuilds the states that a lost
 * executor held. It lives in a temporary file of the driver, so memory stays flat.
 */
final class Journal<D> implements AutoCloseable {
  private final FileChannel file;
  private int length;

  /** Supersteps {@code from} to {@code to - 1} of a program. */
  record Entry<D>(Program<D> program, int from, int to) implements Serializable {}

  Journal() {
    file =
        Io.get(
            () ->
                FileChannel.open(
                    Files.createTempFile("auxin-journal", ""),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE));
  }

  /** Returns the bytes of the entry, which are nearly all its program's. */
  long add(Entry<D> entry) {
    try {
      long start = file.size();
      file.position(start);
      ObjectOutputStream out =
          new ObjectOutputStream(new BufferedOutputStream(Channels.newOutputStream(file)));
      out.writeObject(entry);
      out.flush();
      length++;
      return file.size() - start;
    } catch (IOException e) {
      FullDisk.refuse(e, "the driver's temporary folder, " + System.getProperty("java.io.tmpdir"));
      throw new UncheckedIOException(e);
    }
  }

  @SuppressWarnings("unchecked") // The file holds only what add wrote.
  void replay(Consumer<Entry<D>> action) {
    try {
      InputStream in = new BufferedInputStream(Channels.newInputStream(file.position(0)));
      for (int i = 0; i < length; i++) {
        action.accept((Entry<D>) new ObjectInputStream(in).readObject());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (ClassNotFoundException e) {
      throw new IllegalStateException(e);
    }
  }

  void clear() {
    Io.run(() -> file.truncate(0));
    length = 0;
  }

  @Override
  public void close() {
    Io.run(file::close);
  }
}
