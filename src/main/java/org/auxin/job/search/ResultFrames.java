package org.auxin.job.search;

import java.util.Iterator;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;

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

  /** The lists of some tables, with their distances times a factor. */
  static Dataset<Row> neighbours(SparkSession spark, Blocks<NeighbourTable> tables, double scale) {
    return spark.createDataFrame(tables.rows(table -> rows(table, scale)), NEIGHBOURS);
  }

  private static Iterator<Row> rows(NeighbourTable table, double scale) {
    int[] askers = table.askers();
    return Iterators.map(
        IntStream.range(0, askers.length).iterator(),
        at ->
            RowFactory.create(
                table.queries()[askers[at]],
                at - table.starts()[askers[at]] + 1,
                table.ids()[at],
                scale * table.distances()[at]));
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
}
