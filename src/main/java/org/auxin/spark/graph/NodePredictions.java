package org.auxin.spark.graph;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.graph.NodeOutputs;
import org.auxin.graph.data.NodeRanges;
import org.auxin.graph.data.Parts;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.math.Matrix;
import org.auxin.model.format.StoredGraph;

/** Runs a network over a graph, and gives each node's results under its id. */
public final class NodePredictions {
  private NodePredictions() {}

  /** One node's id as text, its outputs, and its hidden values if they were asked for. */
  public record Node(String id, float[] outputs, float[] hidden) {}

  private record Shard(int first, String[] ids, List<NodeOutputs> pieces) implements Serializable {
    Iterator<Node> nodes() {
      return pieces.stream()
          .flatMap(
              piece ->
                  IntStream.range(0, piece.nodes().length)
                      .mapToObj(
                          row ->
                              new Node(
                                  ids[piece.nodes()[row] - first],
                                  rowOf(piece.outputs(), row),
                                  rowOf(piece.hidden(), row))))
          .iterator();
    }
  }

  /**
   * The work is done when this returns, and the result waits in shuffle files, so the scratch's
   * cache can be released.
   */
  public static JavaRDD<Node> of(LinkedGraph graph, StoredGraph model, long seed, boolean hidden) {
    NodeRanges ranges = graph.nodes().ranges();
    Parts<NodeOutputs> outputs = model.outputs(graph, graph.partition(seed, false), hidden);
    Parts<Shard> shards =
        graph
            .nodes()
            .rows()
            .zip(
                outputs.send(ranges.shards(), (community, own) -> own.byShard(ranges)),
                (shard, rows, pieces) ->
                    new Shard(ranges.first(shard), rows.ids(), List.copyOf(pieces.values())))
            .send(ranges.shards(), (shard, own) -> Map.of(shard, own))
            .map((shard, arrived) -> arrived.values().iterator().next());
    shards.collect((shard, own) -> own.first);
    return SparkParts.toRdd(shards).flatMap(Shard::nodes);
  }

  private static float[] rowOf(Matrix matrix, int row) {
    return matrix.rows == 0 ? new float[0] : matrix.slice(row, 1).copy().data;
  }
}
