package org.auxin.graph.data;

import java.io.Serializable;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.auxin.math.IntList;
import org.auxin.math.SparseMatrix;

/** The feature rows of some nodes, on their way to a shard or a community. */
public record FeatureBatch(int[] nodes, SparseMatrix features) implements Serializable {
  /** Collects rows for several addressees. */
  public static final class Router {
    private final Map<Integer, IntList> nodes = new TreeMap<>();
    private final Map<Integer, SparseMatrix> features = new TreeMap<>();

    /** Names a node, whose row the caller then adds to the builder. */
    public SparseMatrix to(int addressee, int node) {
      nodes.computeIfAbsent(addressee, unused -> new IntList()).add(node);
      return features.computeIfAbsent(addressee, unused -> new SparseMatrix());
    }

    public Map<Integer, FeatureBatch> featureBatches() {
      Map<Integer, FeatureBatch> featureBatches = new TreeMap<>();
      features.forEach(
          (to, rows) ->
              featureBatches.put(
                  to,
                  new FeatureBatch(Objects.requireNonNull(nodes.get(to)).toArray(), rows.build())));
      return featureBatches;
    }
  }
}
