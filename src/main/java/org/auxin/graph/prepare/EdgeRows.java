package org.auxin.graph.prepare;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.auxin.math.IntList;
import org.auxin.math.RandomStreams;

/**
 * Some edges as they were read. Edge i has the {@link NodeIds} of its ends at 2i and 2i + 1.
 *
 * @param weightBits the bits of each weight; empty if all weights are 1
 */
public record EdgeRows(long[] keys, int[] checks, int[] weightBits) implements Serializable {
  /** Deals edges to partitions by a hash of both ends, so that a hub's edges go everywhere. */
  public static final class Router {
    private final LongStream.Builder[] keys;
    private final IntList[] checks;
    private final IntList[] weights;
    private boolean weighted;

    public Router(int partitions) {
      keys = new LongStream.Builder[partitions];
      checks = new IntList[partitions];
      weights = new IntList[partitions];
      Arrays.setAll(keys, unused -> LongStream.builder());
      Arrays.setAll(checks, unused -> new IntList());
      Arrays.setAll(weights, unused -> new IntList());
    }

    /** Adds an edge. One of weight 0 is left out. */
    public void add(long key, int check, long otherKey, int otherCheck, float weight) {
      if (weight > 0) {
        int to = NodeIds.shard(RandomStreams.mix(key, otherKey), keys.length);
        keys[to].add(key).add(otherKey);
        checks[to].add(check);
        checks[to].add(otherCheck);
        weights[to].add(Float.floatToRawIntBits(weight));
        weighted |= weight != 1;
      }
    }

    public Map<Integer, EdgeRows> messages() {
      Map<Integer, EdgeRows> messages = new TreeMap<>();
      for (int to = 0; to < keys.length; to++) {
        if (weights[to].size() > 0) {
          int[] bits = weighted ? weights[to].toArray() : new int[0];
          messages.put(to, new EdgeRows(keys[to].build().toArray(), checks[to].toArray(), bits));
        }
      }
      return messages;
    }
  }

  int size() {
    return keys.length / 2;
  }

  float weight(int edge) {
    return weightBits.length == 0 ? 1 : Float.intBitsToFloat(weightBits[edge]);
  }
}
