package org.auxin.spark.graph;

import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.auxin.error.UserException;
import org.auxin.graph.prepare.EdgeRows;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.graph.prepare.NodeIds;
import org.auxin.graph.prepare.NodeShards;
import org.auxin.rounds.Progress;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;

/**
 * A table of edges.
 *
 * @param weight the column of weights; empty for none
 */
public record Edges(Dataset<?> table, String src, String dst, String weight) {
  /** With {@link #NEIGHBOUR}, the ends of an edge in the result of a search. */
  public static final String QUERY = "query";

  public static final String NEIGHBOUR = "id";

  private static final int EDGES_IN_A_BATCH = 1 << 18;

  /** A search's result, which has neither src nor dst, serves as it is. Both ends must exist. */
  public Edges {
    List<String> columns = List.of(table.columns());
    if (src.equals("src")
        && dst.equals("dst")
        && !columns.contains(src)
        && !columns.contains(dst)
        && columns.containsAll(List.of(QUERY, NEIGHBOUR))) {
      src = QUERY;
      dst = NEIGHBOUR;
    }
    FeatureColumn.field(table.schema(), src);
    FeatureColumn.field(table.schema(), dst);
  }

  /** Reads the edges and finds their nodes. It warns of edges to unknown nodes. */
  public LinkedGraph link(NodeShards nodes, int hubDegree, Scratch scratch, Progress progress) {
    int count = nodes.ranges().shards();
    StructType schema = table.schema();
    if (!weight.isEmpty()
        && !(FeatureColumn.field(schema, weight).dataType() instanceof NumericType)) {
      throw UserException.of(
          "Column %s holds the edges' weights, so it must be numeric. Cast it, or drop it.",
          weight);
    }
    Column weights = weight.isEmpty() ? functions.lit(1) : FeatureColumn.named(weight);
    List<Column> columns =
        List.of(Keys.text(schema, src), Keys.text(schema, dst), weights.cast(DataTypes.FloatType));
    Blocks<Map<Integer, EdgeRows>> batches =
        Blocks.of(
            RowBlocks.internalRows(table, columns),
            rows -> Iterators.chunks(rows, rest -> batch(rest, count)));
    LinkedGraph graph = LinkedGraph.of(nodes, SparkParts.dealt(batches, count, scratch), hubDegree);
    if (graph.strays() > 0 && graph.edges() == 0) {
      throw UserException.of(
          "None of the %,d edges joins two known nodes. Check that edges and nodes use the same ids.",
          graph.strays());
    }
    if (graph.strays() > 0) {
      progress.warn(
          String.format(
              Locale.ROOT, "left out %,d edges that lead to unknown nodes.", graph.strays()));
    }
    return graph;
  }

  private static Map<Integer, EdgeRows> batch(Iterator<InternalRow> rows, int count) {
    EdgeRows.Router router = new EdgeRows.Router(count);
    for (int read = 0; read < EDGES_IN_A_BATCH && rows.hasNext(); read++) {
      InternalRow row = rows.next();
      UTF8String from = row.isNullAt(0) ? null : row.getUTF8String(0);
      UTF8String to = row.isNullAt(1) ? null : row.getUTF8String(1);
      float weight = row.isNullAt(2) ? Float.NaN : row.getFloat(2);
      if (!(weight >= 0 && Float.isFinite(weight))) {
        throw UserException.of(
            "The edge from %.80s to %.80s has a missing, negative or infinite weight. Mend it, or drop the column of weights.",
            String.valueOf(from), String.valueOf(to));
      }
      // An edge that lacks an end goes to a key that no id has.
      router.add(
          from == null ? 0 : Keys.of(from),
          from == null ? 0 : NodeIds.check(from.getBytes()),
          to == null ? 0 : Keys.of(to),
          to == null ? 0 : NodeIds.check(to.getBytes()),
          weight);
    }
    return router.messages();
  }
}
