package org.auxin.sql.nearest;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.RuntimeReplaceable;
import org.apache.spark.sql.catalyst.expressions.UnsafeArrayData;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.join.NeighbourLists;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.search.NeighbourResults;

/**
 * The pairs in which a vector has a NaN, or an infinite or huge value. No search can take those, so
 * Spark's own function scores each such pair, and the best compete with what the search has found.
 */
record IrregularPairs(NearestSpec spec, int width) implements Serializable {
  private static final double BYTES_PER_TASK = 32 << 20;
  private static final int NEIGHBOURS_PER_TABLE = 1 << 16;

  /**
   * Beyond the square of any float, which is under 1.2e77. Lists compare distances by their
   * difference, so twice this must still be finite.
   */
  private static final double FARTHEST = 1e300;

  /** Each query's nearest rows among all pairs, as packed {@link NeighbourTable}s. */
  Blocks<byte[]> addTo(
      Blocks<byte[]> found, ChunkedSide queries, ChunkedSide base, Scratch scratch) {
    Blocks<NeighbourTable> all = found.map(NeighbourTable::unpack);
    if (queries.kinds().irregular() > 0) {
      Blocks<RowBlock> others = base.blocks(c -> List.of(c.vectors(), c.zeros(), c.irregular()));
      all =
          all.union(
              Blocks.of(gathered(queries, scratch).cartesian(others.values()).rdd().toJavaRDD())
                  .flatMap(pair -> nearest(pair._1(), pair._2())));
    }
    if (base.kinds().irregular() > 0) {
      Blocks<RowBlock> others = queries.blocks(c -> List.of(c.vectors(), c.zeros()));
      all =
          all.union(
              Blocks.of(gathered(base, scratch).cartesian(others.values()).rdd().toJavaRDD())
                  .flatMap(pair -> nearest(pair._2(), pair._1())));
    }
    int partitions = Math.max(found.partitions(), queries.chunks().partitions());
    Blocks<Map.Entry<Integer, byte[]>> addressed =
        all.flatMap(table -> table.address(partitions))
            .map(sent -> Map.entry(sent.getKey(), sent.getValue().pack()));
    return NeighbourResults.merged(
        Blocks.deliver(addressed, partitions, scratch), Cutoff.nearest(spec.k()), false);
  }

  /** A side's irregular vectors in few blocks, since the other side is read once for each. */
  private JavaRDD<RowBlock> gathered(ChunkedSide side, Scratch scratch) {
    int blocks = (int) Math.ceil(4.0 * width * (double) side.kinds().irregular() / BYTES_PER_TASK);
    return RowBlocks.deal(
        side.blocks(chunk -> List.of(chunk.irregular())).values(),
        width,
        blocks,
        RowBlocks.RowPartitioner.DEALT,
        scratch);
  }

  /** The k best rows of a block for each query, in tables of a bounded size. */
  private Iterator<NeighbourTable> nearest(RowBlock queries, RowBlock base) {
    DataType floats = DataTypes.createArrayType(DataTypes.FloatType);
    Expression function =
        spec.function(new BoundReference(0, floats, false), new BoundReference(1, floats, false));
    UnsafeProjection scorer =
        UnsafeProjection.create(((RuntimeReplaceable) function).replacement());
    UnsafeArrayData[] vectors = new UnsafeArrayData[base.count()];
    Arrays.setAll(vectors, row -> array(base, row));
    GenericInternalRow pair = new GenericInternalRow(2);
    int k = Math.min(spec.k(), Math.max(1, vectors.length));
    int step = Math.max(1, NEIGHBOURS_PER_TABLE / k);
    return Iterators.map(
        Iterators.starts(queries.count(), step),
        from -> {
          long[] ids =
              Arrays.copyOfRange(queries.ids(), from, Math.min(queries.count(), from + step));
          NeighbourLists lists = new NeighbourLists(ids.length, Cutoff.nearest(k));
          for (int query = 0; query < ids.length; query++) {
            pair.update(0, array(queries, from + query));
            for (int row = 0; row < vectors.length; row++) {
              pair.update(1, vectors[row]);
              InternalRow score = scorer.apply(pair);
              if (!score.isNullAt(0)) {
                lists.offer(query, distance(order(score.getFloat(0))), base.ids()[row]);
              }
            }
          }
          return NeighbourTable.of(ids, lists, Cutoff.nearest(k), false);
        });
  }

  /** A float that is less for the row that Spark ranks first. Only a NaN becomes infinite. */
  private float order(float score) {
    if (Float.isNaN(score)) {
      return spec.greatestFirst() ? Float.NEGATIVE_INFINITY : Float.POSITIVE_INFINITY;
    }
    float rising = spec.metric() == Metric.L2 ? score : 0 - score;
    return Math.max(-Float.MAX_VALUE, Math.min(Float.MAX_VALUE, rising));
  }

  /** An {@link #order} in the units of the search. */
  private double distance(float order) {
    if (Float.isInfinite(order)) {
      return Math.copySign(FARTHEST, order);
    }
    return switch (spec.metric()) {
      case JACCARD -> throw new IllegalStateException("no function of Spark's ranks by Jaccard");
      case L2 -> (double) order * order;
      case COSINE -> 2 * (1.0 + order);
      case DOT -> order;
    };
  }

  private UnsafeArrayData array(RowBlock block, int row) {
    float[] values = new float[width];
    block.rows().copyRow(row, values, 0);
    return UnsafeArrayData.fromPrimitiveArray(values);
  }
}
