package org.auxin.graph.prepare;

/**
 * Ids travel as two hashes of their text: a key of 64 bits, which orders the nodes, and a check of
 * 32 bits, which tells apart ids that share a key.
 */
public final class NodeIds {
  private NodeIds() {}

  /** Models without features derive their inputs from this value, so it must never change. */
  public static int check(byte[] utf8) {
    long hash = utf8.length;
    for (byte letter : utf8) {
      hash = (hash + letter) * 0x9E3779B97F4A7C15L;
      hash ^= hash >>> 29;
    }
    return (int) ((hash * 0xBF58476D1CE4E5B9L) >>> 32);
  }

  /** The shard of a key. Shards take equal ranges of keys, in ascending order. */
  static int shard(long key, int shards) {
    return (int) ((((key ^ Long.MIN_VALUE) >>> 32) * shards) >>> 32);
  }

  /** Keys that keep nodes in the order of their positions, and spread them evenly. */
  public static long keyOfPosition(int position, int nodes) {
    return Long.MIN_VALUE + position * Long.divideUnsigned(-1L, nodes);
  }
}
