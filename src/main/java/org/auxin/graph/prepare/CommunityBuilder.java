package org.auxin.graph.prepare;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.FeatureBatch;
import org.auxin.graph.data.FeatureRows;
import org.auxin.graph.data.NodeRanges;
import org.auxin.math.IntList;
import org.auxin.math.SparseMatrix;

/** Builds a community from its messages. It knows of its own nodes and their neighbours. */
final class CommunityBuilder {
  private final int community;
  private final List<CommunityMessage> messages;
  private final Hubs hubs;
  private final NodeRanges ranges;

  /** Each row's {@link AssignedShard#rank}, and where in which message it is. */
  private final long[] ranks;

  private final int[] sources;
  private final int[] positions;

  /** The row of each node of each message. */
  private final int[][] rowsOf;

  /** Takes one message from each shard, in their order. */
  CommunityBuilder(int community, List<CommunityMessage> messages, Hubs hubs, NodeRanges ranges) {
    this.community = community;
    this.messages = messages;
    this.hubs = hubs;
    this.ranges = ranges;
    ranks =
        messages.stream()
            .flatMapToLong(
                sent ->
                    IntStream.range(0, sent.nodes().length)
                        .mapToLong(i -> AssignedShard.rank(sent.places()[i], sent.nodes()[i])))
            .sorted()
            .toArray();
    sources = new int[ranks.length];
    positions = new int[ranks.length];
    rowsOf = messages.stream().map(sent -> new int[sent.nodes().length]).toArray(int[][]::new);
    for (int row = 0; row < ranks.length; row++) {
      sources[row] = ranges.owner(node(row));
      positions[row] = Arrays.binarySearch(source(row).nodes(), node(row));
      rowsOf[sources[row]][positions[row]] = row;
    }
  }

  /** The community; {@code keepsOwn} says whether it keeps the rows of X beside those of Ã X. */
  Community build(int width, boolean keepsOwn, float[] classWeights) {
    int[] labels = new int[ranks.length];
    float[] values = new float[classWeights.length == 0 ? ranks.length : 0];
    Arrays.setAll(labels, row -> source(row).labels()[positions[row]]);
    for (int row = 0; row < values.length; row++) {
      values[row] = Float.intBitsToFloat(source(row).valueBits()[positions[row]]);
    }
    int[] hubRows = IntStream.range(0, ranks.length).filter(row -> hubs.has(node(row))).toArray();
    return new Community(
        Arrays.stream(ranks).mapToInt(rank -> (int) rank).toArray(),
        Arrays.stream(ranks).mapToInt(rank -> (int) (rank >> 32)).toArray(),
        new Community.Targets(labels, values, classWeights),
        rows(width, this::addNeighbourhood),
        keepsOwn
            ? rows(width, (sum, row) -> addFeatures(sum, 1, node(row)))
            : new FeatureRows(width),
        inside(),
        hubRows,
        borders(hubRows));
  }

  private int node(int row) {
    return (int) ranks[row];
  }

  private CommunityMessage source(int row) {
    return messages.get(sources[row]);
  }

  private int start(int row) {
    return source(row).edges().starts()[positions[row]];
  }

  private int end(int row) {
    return source(row).edges().starts()[positions[row] + 1];
  }

  private FeatureRows rows(int width, ObjIntConsumer<RowSum> row) {
    FeatureRows rows = new FeatureRows(width);
    RowSum sum = new RowSum(width);
    for (int from = 0; from < ranks.length; from += FeatureRows.BLOCK_ROWS) {
      SparseMatrix block = new SparseMatrix();
      for (int i = from; i < Math.min(ranks.length, from + FeatureRows.BLOCK_ROWS); i++) {
        row.accept(sum, i);
        sum.moveTo(block);
      }
      rows.add(block.build());
    }
    return rows;
  }

  private void addNeighbourhood(RowSum sum, int row) {
    SparseMatrix edges = source(row).edges();
    for (int edge = start(row); edge < end(row); edge++) {
      addFeatures(sum, edges.values()[edge], edges.columns()[edge]);
    }
    if (hubs.has(node(row))) {
      for (CommunityMessage sent : messages) {
        int at = Arrays.binarySearch(sent.hubSums().nodes(), node(row));
        if (at >= 0) {
          sum.add(1, sent.hubSums().features(), at);
        }
      }
    }
  }

  private void addFeatures(RowSum sum, float weight, int node) {
    FeatureBatch batch = messages.get(ranges.owner(node)).features();
    sum.add(weight, batch.features(), Arrays.binarySearch(batch.nodes(), node));
  }

  private int rowOf(int node) {
    int shard = ranges.owner(node);
    return rowsOf[shard][Arrays.binarySearch(messages.get(shard).nodes(), node)];
  }

  private SparseMatrix inside() {
    Map<Integer, IntList> ofHubs = hubs.nodes().length == 0 ? Map.of() : edgesOfOwnHubs();
    SparseMatrix inside = new SparseMatrix();
    for (int row = 0; row < ranks.length; row++) {
      CommunityMessage sent = source(row);
      for (int edge = start(row); edge < end(row); edge++) {
        if (AssignedShard.community(sent.edgePlaces()[edge]) == community) {
          inside.add(rowOf(sent.edges().columns()[edge]), sent.edges().values()[edge]);
        }
      }
      IntList more = ofHubs.get(node(row));
      for (int at = 0; more != null && at < more.size(); at += 2) {
        inside.add(more.get(at), source(more.get(at)).edges().values()[more.get(at + 1)]);
      }
      inside.endRow();
    }
    return inside.build();
  }

  /** For each of our hubs, the row and the edge of each of our other nodes that is next to it. */
  private Map<Integer, IntList> edgesOfOwnHubs() {
    Map<Integer, IntList> lists = new HashMap<>();
    for (int row = 0; row < ranks.length; row++) {
      for (int edge = start(row); edge < end(row) && !hubs.has(node(row)); edge++) {
        int other = source(row).edges().columns()[edge];
        if (AssignedShard.community(source(row).edgePlaces()[edge]) == community
            && hubs.has(other)) {
          IntList list = lists.computeIfAbsent(other, unused -> new IntList());
          list.add(row);
          list.add(edge);
        }
      }
    }
    return lists;
  }

  private List<Community.Border> borders(int[] hubRows) {
    Map<Integer, long[]> hubsOf = hubs.byCommunity();
    Map<Integer, IntList> crossings = new TreeMap<>();
    for (int peer = 0; peer < ranges.shards(); peer++) {
      if (peer != community && (hubRows.length > 0 || hubsOf.containsKey(peer))) {
        crossings.put(peer, new IntList());
      }
    }
    for (int row = 0; row < ranks.length; row++) {
      for (int edge = start(row); edge < end(row); edge++) {
        int peer = AssignedShard.community(source(row).edgePlaces()[edge]);
        if (peer != community) {
          IntList list = crossings.computeIfAbsent(peer, unused -> new IntList());
          list.add(row);
          list.add(edge);
        }
      }
    }
    List<Community.Border> borders = new ArrayList<>();
    crossings.forEach(
        (peer, list) ->
            borders.add(border(peer, list, hubRows, hubsOf.getOrDefault(peer, new long[0]))));
    return borders;
  }

  /** The list has a row and an edge for each crossing, with the rows ascending. */
  private Community.Border border(int peer, IntList list, int[] hubRows, long[] theirHubs) {
    long[] farEnds = new long[list.size() / 2];
    for (int i = 0; i < farEnds.length; i++) {
      CommunityMessage sent = source(list.get(2 * i));
      int edge = list.get(2 * i + 1);
      farEnds[i] = AssignedShard.rank(sent.edgePlaces()[edge], sent.edges().columns()[edge]);
    }
    long[] theirs =
        LongStream.concat(Arrays.stream(farEnds), Arrays.stream(theirHubs)).sorted().toArray();
    int count = 0;
    for (long rank : theirs) {
      count += count > 0 && theirs[count - 1] == rank ? 0 : 1;
      theirs[count - 1] = rank;
    }
    long[] order = new long[farEnds.length];
    for (int i = 0; i < order.length; i++) {
      order[i] = EdgeShard.pair(Arrays.binarySearch(theirs, 0, count, farEnds[i]), i);
    }
    Arrays.sort(order);
    BitSet ours = new BitSet();
    Arrays.stream(hubRows).forEach(ours::set);
    SparseMatrix across = new SparseMatrix();
    SparseMatrix toHubs = new SparseMatrix();
    for (int their = 0, at = 0; their < count; their++) {
      boolean isHub = hubs.has((int) theirs[their]);
      for (; at < order.length && order[at] >> 32 == their; at++) {
        int row = list.get(2 * (int) order[at]);
        float weight = source(row).edges().values()[list.get(2 * (int) order[at] + 1)];
        across.add(row, weight);
        if (!isHub) {
          ours.set(row);
        } else if (!hubs.has(node(row))) {
          toHubs.add(row, weight);
        }
      }
      across.endRow();
      if (isHub) {
        toHubs.endRow();
      }
    }
    int[] distances =
        Arrays.stream(theirs, 0, count).mapToInt(rank -> (int) (rank >> 32)).toArray();
    return new Community.Border(
        peer, ours.stream().toArray(), distances, across.build(), toHubs.build());
  }
}
