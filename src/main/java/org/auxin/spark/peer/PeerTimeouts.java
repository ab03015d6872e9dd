package org.auxin.spark.peer;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;

/**
 * The time that a task waits for its peers, and the way in which it learns that it should give up.
 *
 * @param silence how long a peer may give no sign of life; a busy peer still sends heartbeats
 * @param cancelled whether Spark has asked the task to stop
 */
public record PeerTimeouts(Duration silence, BooleanSupplier cancelled) {
  static final long POLL_MILLIS = 50;

  void checkCancelled() {
    if (cancelled.getAsBoolean()) {
      throw new PeerLostException("the stage was cancelled");
    }
  }

  /** Waits for a step in linking up. Others may first have to load their rows, which takes time. */
  <T> T await(Future<T> result, String whom) throws IOException {
    long deadline = System.nanoTime() + silence.multipliedBy(20).toNanos();
    while (true) {
      try {
        return result.get(POLL_MILLIS, TimeUnit.MILLISECONDS);
      } catch (TimeoutException e) {
        checkCancelled();
        if (System.nanoTime() - deadline > 0) {
          throw new IOException("waited in vain for " + whom, e);
        }
      } catch (ExecutionException e) {
        throw new IOException("lost touch while waiting for " + whom, e);
      } catch (InterruptedException e) {
        throw interrupted();
      }
    }
  }

  static PeerLostException interrupted() {
    Thread.currentThread().interrupt();
    return new PeerLostException("the task was interrupted");
  }
}
