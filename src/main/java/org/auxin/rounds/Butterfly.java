package org.auxin.rounds;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * Who sends what to whom in an all-reduce by recursive halving and doubling. A vector is cut into
 * one slice for each partition, and slice s is summed for partition s.
 *
 * <p>On level l the partitions form blocks of 2^l neighbours, and in each block one partition holds
 * the block's sum of a slice. A hop joins two blocks. With four partitions, 0 and 1 first swap half
 * of their slices, as do 2 and 3; then 0 and 2 swap a quarter, as do 1 and 3. The results go back
 * by the same links in reverse.
 *
 * <p>The order of the additions depends on the partition count alone. The largest messages pass
 * between the nearest neighbours, whom the runner places on one executor.
 */
public record Butterfly(int partitions) {
  /** The slices that pass between two partitions on one level. */
  public record Transfer(int peer, int[] slices) {}

  /** The hops that it takes to sum; handing out the results takes as many again. */
  public int levels() {
    return Integer.SIZE - Integer.numberOfLeadingZeros(partitions - 1);
  }

  /** The sums that a partition hands over on a level. */
  public List<Transfer> outgoing(int level, int partition) {
    return transfers(
        slice ->
            holder(level, slice, partition) == partition
                ? holder(level + 1, slice, partition)
                : partition,
        partition);
  }

  /** The sums that a partition takes over on a level. */
  public List<Transfer> incoming(int level, int partition) {
    int otherBlock = (partition >> level ^ 1) << level;
    return transfers(
        slice ->
            otherBlock < partitions && holder(level + 1, slice, partition) == partition
                ? holder(level, slice, otherBlock)
                : partition,
        partition);
  }

  /** The only level on which two different partitions can meet. */
  public static int levelOf(int one, int other) {
    return Integer.SIZE - 1 - Integer.numberOfLeadingZeros(one ^ other);
  }

  /** Whether one partition ever hands a sum to another. */
  public boolean sends(int from, int to) {
    if (from == to) {
      return false;
    }
    // The lower block is full, so its partition's place in it fixes the low bits of the slice.
    int bit = 1 << levelOf(from, to);
    int slice = (Math.min(from, to) & (bit - 1)) | (to & bit);
    int upper = Math.max(from, to);
    return slice < partitions && holder(levelOf(from, to), slice, upper) == upper;
  }

  /** Who holds a slice in the block of {@code member}. The last block may be short of members. */
  private int holder(int level, int slice, int member) {
    int holder = member >> level << level;
    for (int bit = 1 << level >> 1; bit > 0; bit >>= 1) {
      if ((slice & bit) != 0 && holder + bit < partitions) {
        holder += bit;
      }
    }
    return holder;
  }

  private List<Transfer> transfers(IntUnaryOperator peerOfSlice, int self) {
    Map<Integer, IntStream.Builder> byPeer = new TreeMap<>();
    for (int slice = 0; slice < partitions; slice++) {
      int peer = peerOfSlice.applyAsInt(slice);
      if (peer != self) {
        byPeer.computeIfAbsent(peer, unseen -> IntStream.builder()).add(slice);
      }
    }
    return byPeer.entrySet().stream()
        .map(entry -> new Transfer(entry.getKey(), entry.getValue().build().toArray()))
        .toList();
  }
}
