package org.auxin.spark.peer;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/**
 * Reuses the arrays of a task's old messages; a dense epoch would otherwise allocate gigabytes.
 *
 * <p>An array from superstep r is read in the addressee's superstep r + 1, which is over once it
 * takes the frame of superstep r + 1 from its mailbox. That has happened when the mailbox has
 * accepted {@link Mailbox#MAX_FRAMES} frames more.
 */
final class BufferPool {
  private static final int SUPERSTEPS_IN_USE = Mailbox.MAX_FRAMES + 1;
  private static final int MAX_BYTES_PER_SUPERSTEP = 16 << 20;
  private static final int MAX_FREE = 8;

  private final Deque<List<byte[]>> inUse = new ArrayDeque<>();
  private final Deque<byte[]> free = new ArrayDeque<>();
  private List<byte[]> thisSuperstep = new ArrayList<>();
  private long bytesThisSuperstep;

  byte[] take(int length) {
    byte[] array =
        free.stream()
            .filter(spare -> spare.length == length)
            .findFirst()
            .orElseGet(() -> new byte[length]);
    free.remove(array);
    bytesThisSuperstep += length;
    if (bytesThisSuperstep <= MAX_BYTES_PER_SUPERSTEP) {
      thisSuperstep.add(array);
    }
    return array;
  }

  /** Called once the superstep's frames are all sent. */
  void endSuperstep() {
    inUse.add(thisSuperstep);
    thisSuperstep = new ArrayList<>();
    bytesThisSuperstep = 0;
    if (inUse.size() > SUPERSTEPS_IN_USE) {
      free.addAll(inUse.remove());
    }
    while (free.size() > MAX_FREE) {
      free.remove();
    }
  }
}
