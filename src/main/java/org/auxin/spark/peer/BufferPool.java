package org.auxin.spark.peer;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;

/** Reuses the arrays of a task's old messages; a dense epoch would otherwise allocate gigabytes. */
final class BufferPool {
  private static final int MAX_SUPERSTEPS_IN_USE = 32;
  private static final int MAX_BYTES_PER_SUPERSTEP = 16 << 20;
  private static final int MAX_FREE = 32;
  private static final long MAX_FREE_BYTES = 64 << 20;

  /** One superstep's arrays, and the frames in which they left. */
  private record Lent(List<byte[]> arrays, List<Frame> frames) {}

  private final Deque<Lent> inUse = new ArrayDeque<>();
  private final Deque<byte[]> free = new ArrayDeque<>();
  private long freeBytes;
  private List<byte[]> thisSuperstep = new ArrayList<>();
  private long bytesThisSuperstep;

  byte[] take(int length) {
    byte[] array = spare(length);
    bytesThisSuperstep += length;
    if (bytesThisSuperstep <= MAX_BYTES_PER_SUPERSTEP) {
      thisSuperstep.add(array);
    }
    return array;
  }

  /** Called once the superstep's frames are all sent. */
  void endSuperstep(List<Frame> sent) {
    inUse.add(new Lent(thisSuperstep, sent));
    thisSuperstep = new ArrayList<>();
    bytesThisSuperstep = 0;
    while (!inUse.isEmpty() && inUse.element().frames.stream().allMatch(frame -> frame.spent)) {
      for (byte[] array : inUse.remove().arrays) {
        free.add(array);
        freeBytes += array.length;
      }
    }
    if (inUse.size() > MAX_SUPERSTEPS_IN_USE) {
      inUse.remove();
    }
    while (free.size() > MAX_FREE || freeBytes > MAX_FREE_BYTES) {
      freeBytes -= free.remove().length;
    }
  }

  private byte[] spare(int length) {
    for (Iterator<byte[]> spares = free.descendingIterator(); spares.hasNext(); ) {
      byte[] array = spares.next();
      if (array.length == length) {
        spares.remove();
        freeBytes -= length;
        return array;
      }
    }
    return new byte[length];
  }
}
