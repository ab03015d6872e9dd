package org.auxin.job.search;

import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.search.Metric;
import org.auxin.search.flat.Neighbours;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;

/** Turns the arrays that searches end with into DataFrames. */
final class ResultFrames {
  private static final StructType NEIGHBOURS =
      new StructType()
          .add("query", DataTypes.LongType, false)
          .add("rank", DataTypes.IntegerType, false)
          .add("id", DataTypes.LongType, false)
          .add("distance", DataTypes.DoubleType, false);

  private static final StructType GROUPS =
      new StructType()
          .add("id", DataTypes.LongType, false)
          .add("group", DataTypes.LongType, false)
          .add("keep", DataTypes.BooleanType, false);

  private ResultFrames() {}

  static Dataset<Row> neighbours(SparkSession spark, Blocks<byte[]> tables, Metric metric) {
    // Unit vectors are twice as far apart, squared, as one minus their cosine.
    double scale = metric == Metric.COSINE ? 0.5 : 1;
    return spark.createDataFrame(
        tables.rows(table -> new NeighbourRows(NeighbourTable.unpack(table), scale)), NEIGHBOURS);
  }

  static Dataset<Row> shortlists(SparkSession spark, Blocks<Neighbours> lists) {
    return spark.createDataFrame(lists.rows(ResultFrames::rows), NEIGHBOURS);
  }

  private static Iterator<Row> rows(Neighbours found) {
    int[] starts = {0, found.ids().length};
    return new NeighbourRows(
        new NeighbourTable(new long[] {found.query()}, starts, found.ids(), found.distances()), 1);
  }

  static Dataset<Row> groups(SparkSession spark, Blocks<long[]> pairs) {
    return spark.createDataFrame(
        pairs.rows(
            some ->
                IntStream.range(0, some.length / 2)
                    .mapToObj(
                        i ->
                            RowFactory.create(
                                some[2 * i], some[2 * i + 1], some[2 * i] == some[2 * i + 1]))
                    .iterator()),
        GROUPS);
  }

  private static final class NeighbourRows implements Iterator<Row> {
    private final NeighbourTable table;
    private final double scale;
    private int query;
    private int at;

    NeighbourRows(NeighbourTable table, double scale) {
      this.table = table;
      this.scale = scale;
    }

    @Override
    public boolean hasNext() {
      return at < table.ids().length;
    }

    @Override
    public Row next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      while (at == table.starts()[query + 1]) {
        query++;
      }
      int place = at++;
      return RowFactory.create(
          table.queries()[query],
          at - table.starts()[query],
          table.ids()[place],
          scale * table.distances()[place]);
    }
  }
}
