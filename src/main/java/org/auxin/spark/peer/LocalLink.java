package org.auxin.spark.peer;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A link between two tasks of one JVM, which hand each other their arrays. */
final class LocalLink implements Link {
  /** Keeps a partition that needs no replies from running far ahead of its addressee. */
  private static final int MAX_FRAMES = 2;

  /** The two mailboxes of each link, from the arrival of its first end to that of its second. */
  private static final Map<String, List<Mailbox>> HALF_OPEN = new HashMap<>();

  private final String key;
  private final int self;
  private final Mailbox in;
  private final Mailbox out;
  private final PeerTimeouts timeouts;

  LocalLink(String stage, int self, int other, PeerTimeouts timeouts) {
    this.key = stage + "/" + Math.min(self, other) + "/" + Math.max(self, other);
    this.self = self;
    this.timeouts = timeouts;
    List<Mailbox> pair;
    synchronized (HALF_OPEN) {
      pair = HALF_OPEN.remove(key);
      if (pair == null) {
        pair = List.of(new Mailbox(MAX_FRAMES), new Mailbox(MAX_FRAMES));
        HALF_OPEN.put(key, pair);
      }
    }
    in = pair.get(self < other ? 0 : 1);
    out = pair.get(self < other ? 1 : 0);
  }

  @Override
  public void send(Frame frame) {
    out.put(frame, timeouts);
  }

  @Override
  public Frame receive() {
    return in.take(timeouts);
  }

  /** A task that only sends may be done before the other end has come for its frames. */
  @Override
  public void drain() {
    try {
      while (isHalfOpen()) {
        timeouts.checkCancelled();
        Thread.sleep(1);
      }
    } catch (InterruptedException e) {
      throw PeerTimeouts.interrupted();
    }
  }

  @Override
  public void close() {
    synchronized (HALF_OPEN) {
      HALF_OPEN.remove(key);
    }
    in.end("partition " + self + " has left");
    out.end("partition " + self + " has left");
  }

  private boolean isHalfOpen() {
    synchronized (HALF_OPEN) {
      return HALF_OPEN.containsKey(key);
    }
  }
}
