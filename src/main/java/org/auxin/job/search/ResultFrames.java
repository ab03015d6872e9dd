package org.auxin.job.search;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.SpecificInternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.search.join.GroupAudit;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rows.ComputedRelation;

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
    return ComputedRelation.frame(
        spark, "neighbours", NEIGHBOURS, tables.rows(table -> rows(table, scale))::rdd);
  }

  /** One row that takes each neighbour's values in turn. */
  private static Iterator<InternalRow> rows(NeighbourTable table, double scale) {
    int[] askers = table.askers();
    InternalRow row = new SpecificInternalRow(NEIGHBOURS);
    return new Iterator<>() {
      private int at;

      @Override
      public boolean hasNext() {
        return at < askers.length;
      }

      @Override
      public InternalRow next() {
        row.setLong(0, table.queries()[askers[at]]);
        row.setInt(1, at - table.starts()[askers[at]] + 1);
        row.setLong(2, table.ids()[at]);
        row.setDouble(3, scale * table.distances()[at++]);
        return row;
      }
    };
  }

  /** Some rows' numbers, as {@link IdNames#NUMBER}. */
  static Dataset<Row> numbers(SparkSession spark, Blocks<long[]> ids) {
    return spark.createDataFrame(
        ids.rows(some -> Arrays.stream(some).mapToObj(RowFactory::create).iterator()),
        new StructType().add(IdNames.NUMBER, DataTypes.LongType, false));
  }

  /**
   * The dropped rows, with the fields of {@link GroupAudit.Dropped} and their distances times a
   * factor.
   */
  static Dataset<Row> dropped(
      SparkSession spark, Blocks<List<GroupAudit.Dropped>> sets, double scale) {
    return spark.createDataFrame(
        sets.rows(
            set ->
                Iterators.map(
                    set.iterator(),
                    row ->
                        RowFactory.create(
                            row.id(),
                            row.group(),
                            row.groupIsOld(),
                            row.match(),
                            row.matchIsOld(),
                            scale * row.distance(),
                            scale * row.span()))),
        StructType.fromDDL(
            "id long, group long, groupIsOld boolean, match long, matchIsOld boolean, distance double, span double"));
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
