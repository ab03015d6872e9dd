package org.auxin.network.shared;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.rounds.Bundle;

/**
 * Decides which partitions start an update. Every partition keeps a copy and tells it of the same
 * arrivals, so all agree without a message.
 *
 * <p>An update is held back if it could make one that is under way staler than the bound. So no
 * update is ever dropped. A round ends when its rows have been worked through, by whoever was free.
 */
final class UpdateSchedule {
  private static final long IDLE = -1;

  private final long[] rows;
  private final int staleness;
  private final long quota;

  /** For each partition, the updates that had been applied when it read the weights. */
  private final long[] read;

  /** For each partition, the number of its last update among all that were started. */
  private final long[] turns;

  private long started;
  private long applied;
  private long rowsStarted;
  private long stalest;

  /** A round of {@code updates} for each partition, if all are equally fast. */
  UpdateSchedule(long[] rows, int updates, int staleness, Bundle state) {
    this.rows = rows;
    this.staleness = staleness;
    quota = updates * Arrays.stream(rows).sum();
    if (state.isEmpty()) {
      read = new long[rows.length];
      turns = new long[rows.length];
      Arrays.fill(read, IDLE);
    } else {
      read = state.longs("read");
      turns = state.longs("turns");
      started = state.count("started");
      applied = state.count("applied");
      rowsStarted = state.count("rowsStarted");
      stalest = state.count("stalest");
    }
  }

  /** Notes that a partition's update has been added to the weights. */
  void apply(int partition) {
    stalest = Math.max(stalest, applied++ - read[partition]);
    read[partition] = IDLE;
  }

  /** The partitions that start now. Those that have waited longest go first. */
  BitSet start() {
    BitSet starting = new BitSet();
    long oldest = Arrays.stream(read).filter(count -> count != IDLE).min().orElse(applied);
    List<Integer> idle =
        IntStream.range(0, rows.length)
            .filter(partition -> read[partition] == IDLE && rows[partition] > 0)
            .boxed()
            .sorted(Comparator.comparingLong(partition -> turns[partition]))
            .toList();
    for (int partition : idle) {
      if (rowsStarted < quota && started - oldest <= staleness) {
        starting.set(partition);
        read[partition] = applied;
        turns[partition] = ++started;
        rowsStarted += rows[partition];
      }
    }
    return starting;
  }

  boolean isDone() {
    return rowsStarted >= quota && applied == started;
  }

  long stalest() {
    return stalest;
  }

  Bundle save() {
    return new Bundle()
        .put("read", read)
        .put("turns", turns)
        .putCount("started", started)
        .putCount("applied", applied)
        .putCount("rowsStarted", rowsStarted)
        .putCount("stalest", stalest);
  }
}
