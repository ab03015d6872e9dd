package org.auxin.sql.nearest;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.auxin.search.Metric;
import org.auxin.spark.Iterators;
import org.auxin.spark.JavaSerialized;
import org.auxin.spark.OrderSensitiveRdd;
import org.auxin.sql.ScalaLists;

/**
 * One input of a join.
 *
 * @param vector the place of its vectors among its columns
 * @param kept the places of the columns that the result has
 */
record JoinSide(JavaRDD<InternalRow> rows, StructType schema, int vector, int[] kept) {
  static JoinSide of(SparkPlan plan, Attribute vector, List<Attribute> output) {
    List<?> ids =
        ScalaLists.<Attribute>toJava(plan.output()).stream().map(Attribute::exprId).toList();
    return new JoinSide(
        plan.execute().toJavaRDD(),
        plan.schema(),
        ids.indexOf(vector.exprId()),
        output.stream()
            .mapToInt(column -> ids.indexOf(column.exprId()))
            .filter(place -> place >= 0)
            .toArray());
  }

  List<DataType> keptTypes() {
    return Arrays.stream(kept).mapToObj(place -> schema.fields()[place].dataType()).toList();
  }

  /** The rows in chunks, each of which stays in its partition. */
  JavaRDD<JavaSerialized<RowChunk>> chunks(Metric metric, int maxRows) {
    List<Expression> columns = new ArrayList<>();
    for (int place : kept) {
      columns.add(new BoundReference(place, schema.fields()[place].dataType(), true));
    }
    int ordinal = vector;
    return OrderSensitiveRdd.of(
        rows.mapPartitionsWithIndex(
            (partition, own) ->
                Iterators.map(
                    new ChunkReader(
                        own,
                        partition,
                        UnsafeProjection.create(ScalaLists.<Expression>toScala(columns)),
                        ordinal,
                        metric,
                        maxRows),
                    JavaSerialized::new),
            false));
  }
}
