package org.auxin.graph.data;

import java.util.Arrays;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.auxin.math.IntList;

/**
 * Lets each shard read the values of nodes that others own. The shards say once which nodes they
 * want, and every later fetch is then one exchange of bare values.
 */
public final class Lookup {
  private final NodeRanges ranges;
  private final Parts<SortedMap<Integer, int[]>> requests;

  /** Takes each shard's wanted nodes, which are distinct and ascend. */
  public Lookup(Parts<int[]> wanted, NodeRanges ranges) {
    this.ranges = ranges;
    requests = wanted.send(ranges.shards(), (shard, nodes) -> ranges.split(nodes)).cached();
  }

  /** From a value for each owned node, a value for each wanted node. */
  public Parts<int[]> fetch(Parts<int[]> values) {
    NodeRanges owners = ranges;
    return requests
        .zip(values, (shard, asked, own) -> answers(asked, own, owners.first(shard)))
        .send(owners.shards(), (shard, answers) -> answers)
        .map((shard, answers) -> IntList.joined(answers.values()));
  }

  public void release() {
    requests.release();
  }

  private static Map<Integer, int[]> answers(Map<Integer, int[]> asked, int[] own, int first) {
    Map<Integer, int[]> answers = new TreeMap<>();
    asked.forEach(
        (shard, nodes) -> {
          int[] values = new int[nodes.length];
          Arrays.setAll(values, i -> own[nodes[i] - first]);
          answers.put(shard, values);
        });
    return answers;
  }
}
