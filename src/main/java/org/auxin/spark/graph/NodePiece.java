package org.auxin.spark.graph;

import java.io.Serializable;
import java.util.BitSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.auxin.error.UserException;
import org.auxin.graph.data.CsrMatrix;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.FeatureBatch;
import org.auxin.graph.data.IntList;
import org.auxin.graph.data.NodeIndex;
import org.auxin.graph.data.NodeSplit;
import org.auxin.math.Row;
import org.auxin.spark.FeatureColumn;

/** A few thousand nodes as they were read, before they have numbers. */
record NodePiece(NodePiece.Facts facts, CsrMatrix features) implements Serializable {
  private static final int MAX_NODES = 16_384;
  private static final int MAX_ENTRIES = 1 << 20;
  private static final int KEY = 0;
  private static final int ID = 1;
  private static final int FEATURES = 2;
  private static final int LABEL = 3;
  private static final int SPLIT = 4;
  private static final int GROUP = 5;

  /**
   * What the driver learns of the nodes. A test node's label is not among it.
   *
   * @param labels indexes {@code names}, or is -1
   * @param groups the keys of the user's communities; empty if there are none
   */
  record Facts(
      long[] keys, List<String> names, int[] labels, BitSet validates, long[] groups, int width)
      implements Serializable {}

  /** Reads rows of key, id, features, label, split and, if there is one, the community's key. */
  static NodePiece read(Iterator<InternalRow> rows, FeatureColumn column, int expectedWidth) {
    LongStream.Builder keys = LongStream.builder();
    LongStream.Builder groups = LongStream.builder();
    Map<String, Integer> names = new LinkedHashMap<>();
    IntList labels = new IntList();
    BitSet validates = new BitSet();
    CsrMatrix.Builder features = new CsrMatrix.Builder();
    int width = expectedWidth;
    while (rows.hasNext() && labels.size() < MAX_NODES && features.entries() < MAX_ENTRIES) {
      InternalRow row = rows.next();
      if (row.isNullAt(KEY)) {
        throw new UserException("A node has no id. Give every node one.");
      }
      keys.add(row.getLong(KEY));
      Row values = features(row, column, width);
      width = values.width();
      features.addRow(values);
      NodeSplit split = row.isNullAt(SPLIT) ? NodeSplit.NONE : split(row);
      validates.set(labels.size(), split == NodeSplit.VALIDATION);
      boolean known =
          !row.isNullAt(LABEL) && (split == NodeSplit.TRAIN || split == NodeSplit.VALIDATION);
      labels.add(known ? names.computeIfAbsent(row.getString(LABEL), name -> names.size()) : -1);
      if (row.numFields() > GROUP) {
        if (row.isNullAt(GROUP)) {
          throw refuse(row, "it has no community. Give every node one, or let Auxin find them.");
        }
        groups.add(row.getLong(GROUP));
      }
    }
    Facts facts =
        new Facts(
            keys.build().toArray(),
            List.copyOf(names.keySet()),
            labels.toArray(),
            validates,
            groups.build().toArray(),
            width);
    return new NodePiece(facts, features.build());
  }

  /** The rows for each shard. */
  Map<Integer, FeatureBatch> featureBatches(NodeIndex directory, int shards) {
    FeatureBatch.Router post = new FeatureBatch.Router();
    for (int row = 0; row < facts.keys.length; row++) {
      int node = directory.find(facts.keys[row]);
      if (node < 0) {
        throw new UserException(
            "Spark had to recompute the nodes and got other ids than before. Sampling can cause"
                + " this. Write the nodes to a file or checkpoint them, and use that.");
      }
      post.to(EdgeShard.owner(node, shards, directory.size()), node).addRow(features, row);
    }
    return post.featureBatches();
  }

  private static Row features(InternalRow row, FeatureColumn column, int width) {
    if (row.isNullAt(FEATURES)) {
      throw refuse(row, "it has no features. Fill them in, with zeros if none are known.");
    }
    Row values = column.read(row, FEATURES);
    try {
      column.check(values, width < 0 ? values.width() : width, -1);
    } catch (UserException mistake) {
      throw refuse(row, String.valueOf(mistake.getMessage()).replaceFirst("^A row", "its row"));
    }
    return values;
  }

  private static NodeSplit split(InternalRow row) {
    String word = row.getString(SPLIT);
    return NodeSplit.of(word).orElseThrow(() -> refuse(row, NodeSplit.complaint(word)));
  }

  private static UserException refuse(InternalRow row, String cause) {
    return UserException.of("Node %.80s: %s", row.getString(ID), cause);
  }
}
