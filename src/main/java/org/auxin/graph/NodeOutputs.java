package org.auxin.graph;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.NodeRanges;
import org.auxin.graph.data.Parts;
import org.auxin.math.IntList;
import org.auxin.math.Matrix;

/**
 * A network's outputs for some nodes.
 *
 * @param outputs the last layer's values, which for classes are the logits
 * @param hidden the last hidden layer's values; it has no rows unless it was asked for
 */
public record NodeOutputs(int[] nodes, Matrix outputs, Matrix hidden) implements Serializable {
  /** Runs the forward pass on every community. */
  public static Parts<NodeOutputs> of(Parts<Community> communities, Gcn network, boolean hidden) {
    int last = network.depth();
    return HaloExchange.run(
            communities,
            last,
            (hop, exchange, state) -> {
              Matrix sums = network.predict(hop + 1, exchange);
              if (hop + 1 == last) {
                state.put("nodes", exchange.community().nodes()).put("outputs", sums);
              } else if (hop + 2 == last) {
                state.put("hidden", DenseOps.relu(sums.top(hidden ? sums.rows : 0)));
              }
              return state;
            })
        .map(
            (partition, done) ->
                new NodeOutputs(done.ints("nodes"), done.matrix("outputs"), done.matrix("hidden")));
  }

  /** The rows of each shard. */
  public Map<Integer, NodeOutputs> byShard(NodeRanges ranges) {
    Map<Integer, IntList> rows = new TreeMap<>();
    for (int row = 0; row < nodes.length; row++) {
      rows.computeIfAbsent(ranges.owner(nodes[row]), unused -> new IntList()).add(row);
    }
    Map<Integer, NodeOutputs> pieces = new TreeMap<>();
    rows.forEach(
        (shard, list) -> {
          int[] chosen = list.toArray();
          pieces.put(
              shard,
              new NodeOutputs(
                  Arrays.stream(chosen).map(row -> nodes[row]).toArray(),
                  DenseOps.rows(outputs, chosen, chosen.length),
                  DenseOps.rows(hidden, chosen, hidden.rows == 0 ? 0 : chosen.length)));
        });
    return pieces;
  }
}
