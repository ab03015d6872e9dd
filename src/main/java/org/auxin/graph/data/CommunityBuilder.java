package org.auxin.graph.data;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Builds a community from the feature batches that the shards sent it, in whatever order they came.
 */
public final class CommunityBuilder {
  private final NodeTable nodeTable;
  private final int community;
  private final int[] nodes;
  private final Lookup edges;

  /** The row of each of our nodes, by its number. */
  private final int[] rowOf;

  private CommunityBuilder(int community, NodeTable nodeTable, List<FeatureBatch> edges) {
    this.nodeTable = nodeTable;
    this.community = community;
    this.edges = new Lookup(edges, nodeTable.degrees().length);
    nodes =
        edges.stream()
            .flatMapToInt(featureBatch -> Arrays.stream(featureBatch.nodes()))
            .mapToLong(nodeTable::rank)
            .sorted()
            .mapToInt(rank -> (int) rank)
            .toArray();
    rowOf = new int[nodeTable.degrees().length];
    for (int row = 0; row < nodes.length; row++) {
      rowOf[nodes[row]] = row;
    }
  }

  /**
   * Puts a community together.
   *
   * @param edges from {@link FeatureBatch#ofEdges}
   * @param features from {@link FeatureBatch#forward}
   */
  public static Community of(
      int community,
      NodeTable nodeTable,
      List<FeatureBatch> edges,
      List<FeatureBatch> features,
      int width) {
    CommunityBuilder assembly = new CommunityBuilder(community, nodeTable, edges);
    int[] nodes = assembly.nodes;
    return new Community(
        nodes,
        Arrays.stream(nodes).map(node -> nodeTable.distances()[node]).toArray(),
        Arrays.stream(nodes).map(node -> nodeTable.labels()[node]).toArray(),
        assembly.smooth(new Lookup(features, nodeTable.degrees().length), width),
        assembly.inside(),
        assembly.borders());
  }

  /** All the communities of a graph that is held in one place. */
  public static List<Community> inMemory(
      EdgeShard graph, CsrMatrix features, int width, NodeTable nodeTable, int communities) {
    FeatureBatch all = new FeatureBatch(IntStream.range(0, graph.count()).toArray(), features);
    Map<Integer, FeatureBatch> rows = all.forward(graph, nodeTable, communities);
    Map<Integer, FeatureBatch> edges = FeatureBatch.ofEdges(graph, nodeTable);
    return IntStream.range(0, communities)
        .mapToObj(
            i ->
                of(
                    i,
                    nodeTable,
                    Stream.ofNullable(edges.get(i)).toList(),
                    Stream.ofNullable(rows.get(i)).toList(),
                    width))
        .toList();
  }

  /** A node's neighbours, and last the node itself. */
  private int[] neighbourhood(int node) {
    CsrMatrix rows = edges.matrix(node);
    int from = rows.starts()[edges.row(node)];
    int count = rows.starts()[edges.row(node) + 1] - from;
    int[] all = Arrays.copyOfRange(rows.columns(), from, from + count + 1);
    all[count] = node;
    return all;
  }

  private PropagatedFeatures smooth(Lookup features, int width) {
    PropagatedFeatures smoothed = new PropagatedFeatures(width);
    float[] sums = new float[width];
    BitSet used = new BitSet(width);
    for (int from = 0; from < nodes.length; from += PropagatedFeatures.BLOCK_ROWS) {
      CsrMatrix.Builder block = new CsrMatrix.Builder();
      for (int row = from;
          row < Math.min(nodes.length, from + PropagatedFeatures.BLOCK_ROWS);
          row++) {
        int[] others = neighbourhood(nodes[row]);
        long entries = 0;
        for (int other : others) {
          entries += features.addTo(other, nodeTable.weight(nodes[row], other), sums);
        }
        // Noting the columns in use pays only where most are not.
        if (entries * 4 > width) {
          used.set(0, width);
        } else {
          Arrays.stream(others).forEach(other -> features.markColumns(other, used));
        }
        for (int at = used.nextSetBit(0); at >= 0; at = used.nextSetBit(at + 1)) {
          block.addUnlessZero(at, sums[at]);
          sums[at] = 0;
        }
        used.clear();
        block.endRow();
      }
      smoothed.add(block.build());
    }
    return smoothed;
  }

  private CsrMatrix inside() {
    CsrMatrix.Builder inside = new CsrMatrix.Builder();
    for (int node : nodes) {
      for (int other : neighbourhood(node)) {
        if (nodeTable.communities()[other] == community) {
          inside.add(rowOf[other], nodeTable.weight(node, other));
        }
      }
      inside.endRow();
    }
    return inside.build();
  }

  private List<Community.Border> borders() {
    Map<Integer, LongStream.Builder> crossings = new TreeMap<>();
    for (int row = 0; row < nodes.length; row++) {
      for (int other : neighbourhood(nodes[row])) {
        int peer = nodeTable.communities()[other];
        if (peer != community) {
          crossings
              .computeIfAbsent(peer, unused -> LongStream.builder())
              .add(EdgeShard.pair(other, row));
        }
      }
    }
    List<Community.Border> borders = new ArrayList<>();
    crossings.forEach((peer, pairs) -> borders.add(border(peer, pairs.build().toArray())));
    return borders;
  }

  /** Each pair is a node of the peer and one of our rows. */
  private Community.Border border(int peer, long[] pairs) {
    Arrays.sort(pairs);
    BitSet ours = new BitSet();
    LongStream.Builder runs = LongStream.builder();
    for (int at = 0; at < pairs.length; at++) {
      ours.set((int) pairs[at]);
      if (at == 0 || pairs[at] >> 32 != pairs[at - 1] >> 32) {
        // Runs ascend as their nodes do, so this sorts as NodeTable.rank.
        runs.add(EdgeShard.pair(nodeTable.distances()[(int) (pairs[at] >> 32)], at));
      }
    }
    long[] theirs = runs.build().sorted().toArray();
    CsrMatrix.Builder across = new CsrMatrix.Builder();
    for (long run : theirs) {
      int other = (int) (pairs[(int) run] >> 32);
      for (int at = (int) run; at < pairs.length && pairs[at] >> 32 == other; at++) {
        across.add((int) pairs[at], nodeTable.weight(other, nodes[(int) pairs[at]]));
      }
      across.endRow();
    }
    int[] distances = Arrays.stream(theirs).mapToInt(run -> (int) (run >> 32)).toArray();
    return new Community.Border(peer, ours.stream().toArray(), distances, across.build());
  }

  /** Finds a node's row among feature batches. */
  private static final class Lookup {
    private final List<FeatureBatch> featureBatches;
    private final long[] places;

    Lookup(List<FeatureBatch> featureBatches, int nodes) {
      this.featureBatches = featureBatches;
      places = new long[nodes];
      for (int i = 0; i < featureBatches.size(); i++) {
        int[] listed = featureBatches.get(i).nodes();
        for (int row = 0; row < listed.length; row++) {
          places[listed[row]] = EdgeShard.pair(i, row);
        }
      }
    }

    CsrMatrix matrix(int node) {
      return featureBatches.get((int) (places[node] >> 32)).features();
    }

    int row(int node) {
      return (int) places[node];
    }

    /** Adds a multiple of the node's row, and returns the number of its entries. */
    int addTo(int node, float weight, float[] sums) {
      CsrMatrix rows = matrix(node);
      int[] columns = rows.columns();
      float[] values = rows.values();
      int from = rows.starts()[row(node)];
      int to = rows.starts()[row(node) + 1];
      for (int at = from; at < to; at++) {
        sums[columns[at]] += weight * values[at];
      }
      return to - from;
    }

    void markColumns(int node, BitSet used) {
      CsrMatrix rows = matrix(node);
      for (int at = rows.starts()[row(node)]; at < rows.starts()[row(node) + 1]; at++) {
        used.set(rows.columns()[at]);
      }
    }
  }
}
