package org.auxin.covariance;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;

/** The threads among which a task shares the work on one block. */
final class Threads implements AutoCloseable {
  private final int count;
  private final BooleanSupplier cancelled;
  private final ExecutorService pool;

  Threads(int count, BooleanSupplier cancelled) {
    this.cancelled = cancelled;
    this.count = count;
    pool = Executors.newFixedThreadPool(Math.max(1, count - 1)); // It starts threads on demand.
  }

  int count() {
    return count;
  }

  /** Runs parts that write to different places, and waits for all. */
  void run(int parts, IntConsumer part) {
    int used = Math.min(parts, count);
    List<CompletableFuture<Void>> others = new ArrayList<>();
    for (int thread = 1; thread < used; thread++) {
      int first = thread;
      others.add(CompletableFuture.runAsync(() -> runEvery(first, used, parts, part), pool));
    }
    runEvery(0, used, parts, part);
    others.forEach(CompletableFuture::join);
  }

  /** Lets a long solve end when its task is cancelled. */
  void stopIfCancelled() {
    if (cancelled.getAsBoolean()) {
      throw new CancellationException("The task was cancelled.");
    }
  }

  private static void runEvery(int first, int stride, int parts, IntConsumer part) {
    for (int i = first; i < parts; i += stride) {
      part.accept(i);
    }
  }

  @Override
  public void close() {
    pool.shutdownNow();
  }
}
