package org.auxin.spark.peer;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/**
 * Reuses the arrays of a task's old messages; a dense epoch would otherwise allocate gigabytes.
 *
 * <p>An array from round r is read in the addressee's round r + 1, which is over once it takes the
 * frame of round r + 1 from its mailbox. That has happened when the mailbox has accepted {@link
 * Mailbox#MOST_FRAMES} frames more.
 */
final class Spares {
  private static final int ROUNDS_IN_USE = Mailbox.MOST_FRAMES + 1;
  private static final int MOST_BYTES_A_ROUND = 16 << 20;
  private static final int MOST_FREE = 8;

  private final Deque<List<byte[]>> inUse = new ArrayDeque<>();
  private final Deque<byte[]> free = new ArrayDeque<>();
  private List<byte[]> thisRound = new ArrayList<>();
  private long bytesThisRound;

  byte[] take(int length) {
    byte[] array =
        free.stream()
            .filter(spare -> spare.length == length)
            .findFirst()
            .orElseGet(() -> new byte[length]);
    free.remove(array);
    bytesThisRound += length;
    if (bytesThisRound <= MOST_BYTES_A_ROUND) {
      thisRound.add(array);
    }
    return array;
  }

  /** Called once the round's frames are all sent. */
  void endRound() {
    inUse.add(thisRound);
    thisRound = new ArrayList<>();
    bytesThisRound = 0;
    if (inUse.size() > ROUNDS_IN_USE) {
      free.addAll(inUse.remove());
    }
    while (free.size() > MOST_FREE) {
      free.remove();
    }
  }
}
