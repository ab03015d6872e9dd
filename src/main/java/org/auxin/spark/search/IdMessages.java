package org.auxin.spark.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.auxin.math.LongIndex;

/** Collects numbers for the partitions that gather what belongs to each id. */
final class IdMessages {
  private static final int MAX_LENGTH = 1 << 20;

  private final LongStream.Builder[] open;
  private final int[] lengths;
  private final List<Map.Entry<Integer, long[]>> messages = new ArrayList<>();

  IdMessages(int partitions) {
    open = new LongStream.Builder[partitions];
    lengths = new int[partitions];
    Arrays.setAll(open, to -> LongStream.builder());
  }

  static Iterator<Map.Entry<Integer, long[]>> byId(long[] ids, int partitions) {
    IdMessages messages = new IdMessages(partitions);
    for (long id : ids) {
      int to = LongIndex.partitionOf(id, partitions);
      messages.open[to].add(id);
      messages.lengths[to]++;
    }
    return messages.finish();
  }

  /**
   * Sends a link to the partitions of both its ends. A message 7, 2, 9, 7 links 7 to 2 and 9 to 7.
   */
  void addLink(long id, long lower) {
    int first = LongIndex.partitionOf(id, open.length);
    int second = LongIndex.partitionOf(lower, open.length);
    addPair(first, id, lower);
    if (second != first) {
      addPair(second, id, lower);
    }
  }

  /** Sends an id and a value of its own to the id's partition. */
  void addValue(long id, long value) {
    addPair(LongIndex.partitionOf(id, open.length), id, value);
  }

  Iterator<Map.Entry<Integer, long[]>> finish() {
    for (int to = 0; to < open.length; to++) {
      close(to);
    }
    return messages.iterator();
  }

  void addPair(int to, long first, long second) {
    open[to].add(first).add(second);
    lengths[to] += 2;
    if (lengths[to] >= MAX_LENGTH) {
      close(to);
    }
  }

  private void close(int to) {
    if (lengths[to] > 0) {
      messages.add(Map.entry(to, open[to].build().toArray()));
      open[to] = LongStream.builder();
      lengths[to] = 0;
    }
  }
}
