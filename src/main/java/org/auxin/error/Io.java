package org.auxin.error;

import java.io.IOException;
import java.io.UncheckedIOException;

/** Work on storage in places that cannot declare its failure, such as iterators and callbacks. */
public final class Io {
  private Io() {}

  /** Work that gives a result. */
  public interface Reading<T> {
    T get() throws IOException;
  }

  /** Work that gives none. */
  public interface Work {
    void run() throws IOException;
  }

  public static <T> T get(Reading<T> work) {
    try {
      return work.get();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  public static void run(Work work) {
    try {
      work.run();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
