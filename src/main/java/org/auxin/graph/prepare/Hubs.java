package org.auxin.graph.prepare;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.LongStream;

/**
 * The few nodes with too many neighbours for one task. Every task knows them all.
 *
 * @param nodes ascending
 * @param places each hub's {@link AssignedShard#place}
 */
record Hubs(int[] nodes, int[] places) implements Serializable {
  boolean has(int node) {
    return nodes.length > 0 && Arrays.binarySearch(nodes, node) >= 0;
  }

  /** The hubs of each community that has any, as {@link AssignedShard#rank}s in ascending order. */
  Map<Integer, long[]> byCommunity() {
    Map<Integer, LongStream.Builder> ranks = new TreeMap<>();
    for (int hub = 0; hub < nodes.length; hub++) {
      ranks
          .computeIfAbsent(AssignedShard.community(places[hub]), unused -> LongStream.builder())
          .add(AssignedShard.rank(places[hub], nodes[hub]));
    }
    Map<Integer, long[]> sorted = new TreeMap<>();
    ranks.forEach((community, own) -> sorted.put(community, own.build().sorted().toArray()));
    return sorted;
  }
}
