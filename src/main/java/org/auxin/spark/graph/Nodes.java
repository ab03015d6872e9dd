package org.auxin.spark.graph;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.auxin.error.UserException;
import org.auxin.graph.data.NodeSplit;
import org.auxin.graph.prepare.NodeRows;
import org.auxin.graph.prepare.NodeShards;
import org.auxin.graph.prepare.Unlabelled;
import org.auxin.math.SparseMatrix;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.JobNames;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.jspecify.annotations.Nullable;

/** A graph's nodes, checked and cached on the executors as they were read. */
public final class Nodes {
  private static final int MAX_NODES = 16_384;
  private static final int MAX_ENTRIES = 1 << 20;

  private static final int ID = 0;
  private static final int FEATURES = 1;
  private static final int LABEL = 2;
  private static final int SPLIT = 3;
  private static final int GROUP = 4;

  private final Blocks<Piece> pieces;
  private final NodeCensus census;
  private final Scratch scratch;

  /**
   * The columns of a node table.
   *
   * @param features null if the nodes have none
   * @param label text, or null for no label
   * @param split text that {@link NodeSplit} reads
   * @param community empty for none
   * @param numbers whether the labels are numbers to regress on
   */
  public record Columns(
      String id,
      @Nullable FeatureColumn features,
      Column label,
      Column split,
      String community,
      Unlabelled unlabelled,
      boolean numbers) {
    public static Columns unlabelled(String id, @Nullable FeatureColumn features) {
      Column none = functions.lit(null).cast(DataTypes.StringType);
      return new Columns(id, features, none, none, "", new Unlabelled(""), false);
    }
  }

  private record Piece(NodeRows rows, int width) implements Serializable {}

  /** Reads and checks the nodes; a negative width accepts any that all nodes share. */
  public Nodes(Dataset<?> nodes, Columns columns, int width, Scratch scratch) {
    this.scratch = scratch;
    StructType schema = nodes.schema();
    FeatureColumn features = columns.features;
    List<Column> chosen =
        new ArrayList<>(
            List.of(
                Keys.text(schema, columns.id),
                features == null ? functions.lit(0) : features.column(),
                columns.label,
                columns.split));
    if (!columns.community.isEmpty()) {
      chosen.add(Keys.text(schema, columns.community));
    }
    boolean numbers = columns.numbers;
    Reader reader = new Reader(features, width, columns.unlabelled, numbers);
    pieces =
        Blocks.of(
                RowBlocks.internalRows(nodes, chosen), rows -> Iterators.chunks(rows, reader::read))
            .cache("nodes", scratch);
    Blocks<NodeCensus> counts =
        pieces.map(piece -> new NodeCensus(piece.rows, piece.width, numbers));
    census =
        JobNames.during(
            pieces.context(),
            "read the nodes",
            () -> counts.reduce(NodeCensus::merge).orElseGet(NodeCensus::new));
    if (census.nodes() == 0 || census.nodes() >= Integer.MAX_VALUE) {
      throw UserException.of(
          "The graph has %,d nodes, but must have from 1 to 2^31 - 2. Check the input.",
          census.nodes());
    }
    if (features != null && census.leastWidth != census.width) {
      throw UserException.of(
          "The rows of column %s differ in length. Give every node the same features.",
          features.name());
    }
  }

  public NodeCensus census() {
    return census;
  }

  /** Deals the nodes to shards by the keys of their ids, and numbers them. */
  public NodeShards shards(int count) {
    NodeShards shards =
        NodeShards.of(
            SparkParts.dealt(pieces.map(piece -> piece.rows.byShard(count)), count, scratch));
    pieces.release();
    return shards;
  }

  /** Reads a few thousand rows. A test node's label goes no further. */
  private record Reader(
      @Nullable FeatureColumn column, int expectedWidth, Unlabelled unlabelled, boolean numbers)
      implements Serializable {
    Piece read(Iterator<InternalRow> rows) {
      NodeRows.Builder nodes = new NodeRows.Builder();
      int width = column == null ? 0 : expectedWidth;
      while (rows.hasNext() && nodes.size() < MAX_NODES && nodes.entries() < MAX_ENTRIES) {
        InternalRow row = rows.next();
        if (row.isNullAt(ID)) {
          throw new UserException("A node has no id. Give every node one.");
        }
        UTF8String id = row.getUTF8String(ID);
        NodeSplit split = row.isNullAt(SPLIT) ? NodeSplit.NONE : split(row);
        boolean validates = split == NodeSplit.VALIDATION;
        String label = validates || split == NodeSplit.TRAIN ? label(row) : null;
        SparseMatrix features = nodes.add(Keys.of(id), id.toString(), label, validates, group(row));
        if (column == null) {
          features.endRow();
        } else {
          org.auxin.math.Row values = features(row, column, width);
          width = values.width();
          features.addRow(values);
        }
      }
      return new Piece(nodes.build(), width);
    }

    private @Nullable String label(InternalRow row) {
      String label = row.isNullAt(LABEL) ? null : row.getString(LABEL);
      if (label == null || unlabelled.matches(label)) {
        return null;
      }
      if (numbers && !Float.isFinite((float) Unlabelled.valueOf(label))) {
        throw refuse(
            row, "its label is not a finite number. Mend it, or name it with --unlabelled.");
      }
      return label;
    }
  }

  private static long group(InternalRow row) {
    if (row.numFields() > GROUP && row.isNullAt(GROUP)) {
      throw refuse(row, "it has no community. Give every node one, or let Auxin find them.");
    }
    return row.numFields() > GROUP ? Keys.of(row.getUTF8String(GROUP)) : 0;
  }

  private static org.auxin.math.Row features(InternalRow row, FeatureColumn column, int width) {
    if (row.isNullAt(FEATURES)) {
      throw refuse(row, "it has no features. Fill them in, with zeros if none are known.");
    }
    org.auxin.math.Row values = column.read(row, FEATURES);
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
