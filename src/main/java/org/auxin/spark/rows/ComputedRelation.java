package org.auxin.spark.rows;

import java.util.function.Supplier;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.TableScan;
import org.apache.spark.sql.types.StructType;

/** A table of rows that are in Spark's own form already, which spares boxing every value. */
public final class ComputedRelation extends BaseRelation implements TableScan {
  private final SparkSession spark;
  private final String name;
  private final StructType schema;
  private final Supplier<RDD<InternalRow>> rows;

  private ComputedRelation(
      SparkSession spark, String name, StructType schema, Supplier<RDD<InternalRow>> rows) {
    this.spark = spark;
    this.name = name;
    this.schema = schema;
    this.rows = rows;
  }

  /**
   * The DataFrame of some rows.
   *
   * @param name stands for them in a query's plan
   * @param rows is asked each time that a query over them is planned
   */
  public static Dataset<Row> frame(
      SparkSession spark, String name, StructType schema, Supplier<RDD<InternalRow>> rows) {
    return spark.baseRelationToDataFrame(new ComputedRelation(spark, name, schema, rows));
  }

  @Override
  public SQLContext sqlContext() {
    return spark.sqlContext();
  }

  @Override
  public StructType schema() {
    return schema;
  }

  @Override
  public boolean needConversion() {
    return false;
  }

  @Override
  @SuppressWarnings("unchecked") // This is how Spark takes rows that need no conversion.
  public RDD<Row> buildScan() {
    return (RDD<Row>) (RDD<?>) rows.get();
  }

  @Override
  public String toString() {
    return name;
  }
}
