package org.auxin.input.files;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * Looks at many files at once on the driver. An object store takes tens of milliseconds to open
 * one, so ten thousand in a row would take many minutes.
 */
public final class InParallel {
  private static final int THREADS = 32;

  private InParallel() {}

  /** A question about one file. */
  public interface Look<T, R> {
    R at(T item) throws IOException;
  }

  /** The results in the items' order. Of several failures, the first in that order is thrown. */
  public static <T, R> List<R> map(List<T> items, Look<T, R> look) throws IOException {
    List<R> results = new ArrayList<>();
    if (items.size() == 1) {
      results.add(look.at(items.get(0)));
      return results;
    }
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try {
      List<Future<R>> pending = new ArrayList<>();
      for (T item : items) {
        pending.add(threads.submit(() -> look.at(item)));
      }
      for (Future<R> result : pending) {
        results.add(result.get());
      }
      return results;
    } catch (ExecutionException failure) {
      if (failure.getCause() instanceof IOException storage) {
        throw storage;
      }
      if (failure.getCause() instanceof RuntimeException unchecked) {
        throw unchecked;
      }
      throw new IllegalStateException(failure.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new java.io.InterruptedIOException("interrupted while looking at the input's files");
    } finally {
      threads.shutdownNow();
    }
  }
}
