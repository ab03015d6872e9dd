package org.auxin.graph.prepare;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.graph.data.NodeRanges;
import org.auxin.graph.data.Parts;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;

/** A graph's nodes in shards, and numbered by the order of their keys. */
public record NodeShards(Parts<NodeRows> rows, NodeRanges ranges) {
  /** Takes the pieces that {@link NodeRows#byShard} sent to each shard. */
  public static NodeShards of(Parts<List<NodeRows>> pieces) {
    Parts<NodeRows> rows = pieces.map((shard, arrived) -> NodeRows.sorted(arrived)).cached();
    return new NodeShards(rows, NodeRanges.ofSizes(rows.collect((shard, own) -> own.size())));
  }

  /** The features of about so large a share of the nodes, whatever the shards. */
  public SparseMatrix sample(double share) {
    SparseMatrix all = new SparseMatrix();
    for (SparseMatrix piece : rows.collect((shard, own) -> sample(own, share))) {
      IntStream.range(0, piece.rows()).forEach(row -> all.addRow(piece, row));
    }
    return all.build();
  }

  private static SparseMatrix sample(NodeRows own, double share) {
    SparseMatrix chosen = new SparseMatrix();
    for (int row = 0; row < own.size(); row++) {
      if (RandomStreams.uniform(own.keys()[row], own.checks()[row]) < share) {
        chosen.addRow(own.features(), row);
      }
    }
    return chosen.build();
  }
}
