package org.auxin.graph.partition;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.auxin.graph.data.EdgeShard;

/** Communities that the user has chosen. */
public final class GivenCommunities {
  private GivenCommunities() {}

  /** Each node's partition. Groups stay whole, and go largest first to the emptiest partition. */
  public static int[] pack(long[] groupOf, int partitions) {
    Map<Long, Integer> sizes = new TreeMap<>();
    Arrays.stream(groupOf).forEach(group -> sizes.merge(group, 1, Integer::sum));
    PriorityQueue<Long> loads = new PriorityQueue<>();
    IntStream.range(0, partitions).forEach(partition -> loads.add(EdgeShard.pair(0, partition)));
    Map<Long, Integer> homes = new HashMap<>();
    List<Map.Entry<Long, Integer>> largestFirst = new ArrayList<>(sizes.entrySet());
    largestFirst.sort(Map.Entry.<Long, Integer>comparingByValue().reversed());
    for (Map.Entry<Long, Integer> group : largestFirst) {
      long emptiest = loads.remove();
      homes.put(group.getKey(), (int) emptiest);
      loads.add(emptiest + EdgeShard.pair(group.getValue(), 0));
    }
    return Arrays.stream(groupOf)
        .mapToInt(group -> Objects.requireNonNull(homes.get(group)))
        .toArray();
  }
}
