package org.auxin.spark.peer;

import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Frames on their way to a task. */
final class Mailbox {
  /** Waking a parked thread can take longer than the wait for a peer in step. */
  private static final long SPIN_NANOS = 300_000;

  private final BlockingQueue<Frame> frames;
  private volatile int waiting;
  private volatile @Nullable String ending;

  Mailbox(int capacity) {
    frames = new ArrayBlockingQueue<>(capacity);
  }

  /** Adds a frame, unless the mailbox is full. */
  boolean offer(Frame frame) {
    boolean accepted = frames.offer(frame);
    waiting = frames.size();
    return accepted;
  }

  void put(Frame frame, PeerTimeouts timeouts) {
    try {
      while (!frames.offer(frame, PeerTimeouts.POLL_MILLIS, TimeUnit.MILLISECONDS)) {
        timeouts.checkCancelled();
        String reason = ending;
        if (reason != null) {
          throw new PeerLostException(reason);
        }
      }
      waiting = frames.size();
    } catch (InterruptedException e) {
      throw PeerTimeouts.interrupted();
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // Yielding leaves the core to a peer or a compiler.
  Frame take(PeerTimeouts timeouts) {
    long start = System.nanoTime();
    while (waiting == 0 && System.nanoTime() - start < SPIN_NANOS) {
      Thread.yield();
    }
    try {
      while (true) {
        String reason = ending;
        Frame frame =
            frames.poll(reason == null ? PeerTimeouts.POLL_MILLIS : 0, TimeUnit.MILLISECONDS);
        if (frame != null) {
          waiting = frames.size();
          return frame;
        }
        if (reason != null) {
          throw new PeerLostException(reason);
        }
        timeouts.checkCancelled();
      }
    } catch (InterruptedException e) {
      throw PeerTimeouts.interrupted();
    }
  }

  /** Says why no more will come. Frames that have already come can still be taken. */
  synchronized void end(String reason) {
    if (ending == null) {
      ending = reason;
    }
  }
}
