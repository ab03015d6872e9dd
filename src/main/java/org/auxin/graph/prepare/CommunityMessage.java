package org.auxin.graph.prepare;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.FeatureBatch;
import org.auxin.math.IntList;
import org.auxin.math.SparseMatrix;

/**
 * The nodes and edges that one shard sends to one community.
 *
 * @param nodes the shard's nodes that join the community, ascending; the next five go with them
 * @param edges each node's neighbours and last the node itself, with their entries of {@code Ã}
 * @param edgePlaces the place of each of those neighbours
 * @param features the rows of those nodes, and of the shard's nodes that are next to the community
 * @param hubSums the shard's part of {@code Ã X} at the community's hubs
 */
record CommunityMessage(
    int[] nodes,
    int[] places,
    int[] labels,
    int[] valueBits,
    SparseMatrix edges,
    int[] edgePlaces,
    FeatureBatch features,
    FeatureBatch hubSums)
    implements Serializable {
  /** A shard's encoded features with its targets. */
  record Content(SparseMatrix features, Community.Targets targets) implements Serializable {}

  private static final class Builder {
    final IntList nodes = new IntList();
    final IntList places = new IntList();
    final IntList labels = new IntList();
    final IntList valueBits = new IntList();
    final SparseMatrix edges = new SparseMatrix();
    final IntList edgePlaces = new IntList();
    final IntList featureNodes = new IntList();
    final SparseMatrix features = new SparseMatrix();
    final IntList hubs = new IntList();
    final SparseMatrix hubSums = new SparseMatrix();

    /** Adds a node's features, unless they were the last to be added. */
    void addFeatures(int node, SparseMatrix rows, int row) {
      if (featureNodes.size() == 0 || featureNodes.get(featureNodes.size() - 1) != node) {
        featureNodes.add(node);
        features.addRow(rows, row);
      }
    }

    CommunityMessage build() {
      return new CommunityMessage(
          nodes.toArray(),
          places.toArray(),
          labels.toArray(),
          valueBits.toArray(),
          edges.build(),
          edgePlaces.toArray(),
          new FeatureBatch(featureNodes.toArray(), features.build()),
          new FeatureBatch(hubs.toArray(), hubSums.build()));
    }
  }

  /** A shard's messages, by community. */
  static Map<Integer, CommunityMessage> of(
      AssignedShard placed, Content content, int width, Hubs hubs, int communities) {
    Builder[] builders = new Builder[communities];
    Arrays.setAll(builders, unused -> new Builder());
    EdgeShard edges = placed.shard().edges();
    Map<Integer, IntList> hubEdges = new TreeMap<>();
    for (int row = 0; row < edges.count(); row++) {
      int node = edges.first() + row;
      boolean isHub = hubs.has(node);
      Builder home = builders[AssignedShard.community(placed.places()[row])];
      for (Builder reader : isHub ? builders : new Builder[] {home}) {
        reader.addFeatures(node, content.features, row);
      }
      for (int edge = edges.start(row); edge < edges.start(row + 1); edge++) {
        int other = placed.shard().neighbour(edge);
        home.edges.add(other, edges.weight(edge));
        home.edgePlaces.add(placed.placeAcross(edge));
        if (!hubs.has(other)) {
          builders[AssignedShard.community(placed.placeAcross(edge))].addFeatures(
              node, content.features, row);
        } else if (!isHub) {
          IntList rowsAndEdges = hubEdges.computeIfAbsent(other, unused -> new IntList());
          rowsAndEdges.add(row);
          rowsAndEdges.add(edge);
        }
      }
      home.edges.add(node, placed.selfWeights()[row]);
      home.edges.endRow();
      home.edgePlaces.add(placed.places()[row]);
      home.nodes.add(node);
      home.places.add(placed.places()[row]);
      home.labels.add(content.targets.labels()[row]);
      if (content.targets.areNumbers()) {
        home.valueBits.add(Float.floatToRawIntBits(content.targets.values()[row]));
      }
    }
    RowSum sum = new RowSum(width);
    hubEdges.forEach(
        (hub, list) -> {
          for (int at = 0; at < list.size(); at += 2) {
            sum.add(edges.weight(list.get(at + 1)), content.features, list.get(at));
          }
          Builder to = builders[AssignedShard.community(placed.placeAcross(list.get(1)))];
          to.hubs.add(hub);
          sum.moveTo(to.hubSums);
        });
    Map<Integer, CommunityMessage> messages = new TreeMap<>();
    for (int to = 0; to < communities; to++) {
      messages.put(to, builders[to].build());
    }
    return messages;
  }
}
