package org.auxin.graph.partition;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.auxin.graph.data.EdgeShard;

/**
 * Communities that the user has chosen, each known by a hash of its name. They stay whole.
 *
 * @param homes the partition of each; those that it lacks are dealt by their hashes
 */
public record GivenCommunities(Map<Long, Integer> homes, int partitions) implements Serializable {
  /** Groups go largest first to the emptiest partition. */
  public static GivenCommunities pack(Map<Long, Long> sizes, int partitions) {
    PriorityQueue<Long> loads = new PriorityQueue<>();
    IntStream.range(0, partitions).forEach(partition -> loads.add(EdgeShard.pair(0, partition)));
    Map<Long, Integer> homes = new HashMap<>();
    List<Map.Entry<Long, Long>> largestFirst = new ArrayList<>(new TreeMap<>(sizes).entrySet());
    largestFirst.sort(Map.Entry.<Long, Long>comparingByValue().reversed());
    for (Map.Entry<Long, Long> group : largestFirst) {
      long emptiest = loads.remove();
      homes.put(group.getKey(), (int) emptiest);
      loads.add(emptiest + (group.getValue() << 32));
    }
    return new GivenCommunities(homes, partitions);
  }

  /** The partitions of nodes in these groups. */
  public int[] of(long[] groups) {
    return Arrays.stream(groups)
        .mapToInt(group -> homes.getOrDefault(group, Math.floorMod(group, partitions)))
        .toArray();
  }
}
