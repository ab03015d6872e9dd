package org.auxin.graph.prepare;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.auxin.graph.data.EdgeEnds;
import org.auxin.graph.data.NodeRanges;
import org.auxin.math.RandomStreams;

/**
 * A partition's edges with their distinct ids listed apart, so that each id is looked up once
 * however many edges it has. The ids are in ascending order, which no order of arrival changes.
 *
 * @param ends for each edge, the places of its two ends among the ids
 * @param counts the edge ends of each id
 */
record EdgeIndex(int[] ends, float[] weights, long[] keys, int[] checks, int[] counts)
    implements Serializable {
  /** Ids whose numbers a partition wants from their shard. */
  record Request(long[] keys, int[] checks, int[] counts) implements Serializable {}

  /** An open-addressed set of ids. */
  private static final class IdSet {
    private final long[] keys;
    private final int[] checks;
    private final int[] counts;

    IdSet(int most) {
      int slots = Math.addExact(most, most / 2 + 1);
      keys = new long[slots];
      checks = new int[slots];
      counts = new int[slots];
    }

    int add(long key, int check) {
      int slot = NodeIds.shard(RandomStreams.mix(key, check), keys.length);
      while (counts[slot] > 0 && (keys[slot] != key || checks[slot] != check)) {
        slot = slot + 1 == keys.length ? 0 : slot + 1;
      }
      keys[slot] = key;
      checks[slot] = check;
      counts[slot]++;
      return slot;
    }
  }

  static EdgeIndex of(Collection<EdgeRows> batches) {
    int edges = batches.stream().mapToInt(EdgeRows::size).reduce(0, Math::addExact);
    IdSet ids = new IdSet(Math.multiplyExact(2, edges));
    int[] ends = new int[2 * edges];
    float[] weights = new float[edges];
    int at = 0;
    for (EdgeRows batch : batches) {
      for (int i = 0; i < 2 * batch.size(); i++, at++) {
        ends[at] = ids.add(batch.keys()[i], batch.checks()[i]);
        weights[at / 2] = batch.weight(i / 2);
      }
    }
    int[] order = ascending(ids);
    EdgeIndex index =
        new EdgeIndex(
            ends, weights, new long[order.length], new int[order.length], new int[order.length]);
    for (int place = 0; place < order.length; place++) {
      int slot = order[place];
      index.keys[place] = ids.keys[slot];
      index.checks[place] = ids.checks[slot];
      index.counts[place] = ids.counts[slot];
      ids.counts[slot] = place; // The set is done with, so its counts can map slots to places.
    }
    Arrays.setAll(ends, i -> ids.counts[ends[i]]);
    return index;
  }

  /** Sorts the slots in use by the upper half of their keys, and then mends the few ties. */
  private static int[] ascending(IdSet ids) {
    long[] packed =
        IntStream.range(0, ids.keys.length)
            .filter(slot -> ids.counts[slot] > 0)
            .mapToLong(slot -> ids.keys[slot] >> 32 << 32 | slot)
            .toArray();
    Arrays.sort(packed);
    int[] order = new int[packed.length];
    for (int i = 0; i < order.length; i++) {
      int slot = (int) packed[i];
      int to = i;
      for (; to > 0 && precedes(ids, slot, order[to - 1]); to--) {
        order[to] = order[to - 1];
      }
      order[to] = slot;
    }
    return order;
  }

  private static boolean precedes(IdSet ids, int slot, int other) {
    return ids.keys[slot] == ids.keys[other]
        ? ids.checks[slot] < ids.checks[other]
        : ids.keys[slot] < ids.keys[other];
  }

  Map<Integer, Request> requests(int shards) {
    Map<Integer, Request> requests = new TreeMap<>();
    for (int from = 0, to = 0; from < keys.length; from = to) {
      int shard = NodeIds.shard(keys[from], shards);
      while (to < keys.length && NodeIds.shard(keys[to], shards) == shard) {
        to++;
      }
      requests.put(
          shard,
          new Request(
              Arrays.copyOfRange(keys, from, to),
              Arrays.copyOfRange(checks, from, to),
              Arrays.copyOfRange(counts, from, to)));
    }
    return requests;
  }

  /**
   * A shard's answers.
   *
   * @param numbers by partition, each id's node or -1
   * @param hubs the shard's nodes with more edge ends than a limit
   */
  record Answers(Map<Integer, int[]> numbers, int[] hubs) implements Serializable {
    static Answers of(NodeRows nodes, int first, SortedMap<Integer, Request> requests, int limit) {
      long[] degrees = new long[nodes.size()];
      Map<Integer, int[]> numbers = new TreeMap<>();
      requests.forEach(
          (partition, request) -> {
            int[] found = new int[request.keys.length];
            for (int i = 0; i < found.length; i++) {
              int row = nodes.find(request.keys[i], request.checks[i]);
              found[i] = row < 0 ? -1 : first + row;
              if (row >= 0) {
                degrees[row] += request.counts[i];
              }
            }
            numbers.put(partition, found);
          });
      IntStream hubs = IntStream.range(0, degrees.length).filter(row -> degrees[row] > limit);
      return new Answers(numbers, hubs.map(row -> first + row).toArray());
    }
  }

  /** Lists each edge at both ends, but an edge between a hub and another node only at the other. */
  Map<Integer, EdgeEnds> toOwners(int[] numbers, NodeRanges ranges, int[] hubs) {
    EdgeEnds.Router router = new EdgeEnds.Router(ranges);
    for (int edge = 0; edge < weights.length; edge++) {
      int from = numbers[ends[2 * edge]];
      int to = numbers[ends[2 * edge + 1]];
      if (from >= 0 && to >= 0 && from != to) {
        boolean fromHub = Arrays.binarySearch(hubs, from) >= 0;
        boolean toHub = Arrays.binarySearch(hubs, to) >= 0;
        if (toHub || !fromHub) {
          router.add(from, to, weights[edge]);
        }
        if (fromHub || !toHub) {
          router.add(to, from, weights[edge]);
        }
      }
    }
    return router.messages();
  }

  /** The edges with an end that is no node. */
  long strays(int[] numbers) {
    return IntStream.range(0, weights.length)
        .filter(edge -> numbers[ends[2 * edge]] < 0 || numbers[ends[2 * edge + 1]] < 0)
        .count();
  }
}
