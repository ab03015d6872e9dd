package org.auxin.sql.nearest;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.DeterministicLevel;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Ascending$;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.NullsFirst$;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.catalyst.expressions.XxHash64;
import org.apache.spark.sql.execution.SortExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.auxin.search.Metric;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.sql.ScalaLists;

/**
 * One input of a join.
 *
 * @param vector the place of its vectors among its columns
 * @param kept the places of the columns that the result has
 * @param sorted whether the rows of each partition have been put in a fixed order
 */
record JoinSide(SparkPlan plan, JavaRDD<InternalRow> rows, int vector, int[] kept, boolean sorted) {
  /** Rows that come from a shuffle are sorted, since their order can change between reads. */
  static JoinSide of(SparkPlan plan, Attribute vector, List<Attribute> output) {
    List<?> ids =
        ScalaLists.<Attribute>toJava(plan.output()).stream().map(Attribute::exprId).toList();
    JoinSide side =
        new JoinSide(
            plan,
            plan.execute().toJavaRDD(),
            ids.indexOf(vector.exprId()),
            output.stream()
                .mapToInt(column -> ids.indexOf(column.exprId()))
                .filter(place -> place >= 0)
                .toArray(),
            false);
    return side.rows.rdd().outputDeterministicLevel().equals(DeterministicLevel.DETERMINATE())
        ? side
        : side.inFixedOrder();
  }

  /** The same rows in the same partitions, sorted by a hash of all that the join uses of them. */
  JoinSide inFixedOrder() {
    if (sorted) {
      return this;
    }
    List<Expression> content = new ArrayList<>();
    for (int place : IntStream.concat(IntStream.of(vector), Arrays.stream(kept)).toArray()) {
      Attribute column = plan.output().apply(place);
      content.add(column);
      content.add(new IsNull(column)); // Spark's hash passes over a null.
    }
    SortOrder byHash =
        new SortOrder(
            new XxHash64(ScalaLists.<Expression>toScala(content), 0),
            Ascending$.MODULE$,
            NullsFirst$.MODULE$,
            ScalaLists.<Expression>toScala(List.of()));
    SparkPlan sort = new SortExec(ScalaLists.<SortOrder>toScala(List.of(byHash)), false, plan, 0);
    return new JoinSide(plan, sort.execute().toJavaRDD(), vector, kept, true);
  }

  StructType schema() {
    return plan.schema();
  }

  List<DataType> keptTypes() {
    return Arrays.stream(kept).mapToObj(place -> schema().fields()[place].dataType()).toList();
  }

  /** The rows in chunks, each of which stays in its partition. */
  Blocks<RowChunk> chunks(Metric metric, int maxRows) {
    List<Expression> columns = new ArrayList<>();
    for (int place : kept) {
      columns.add(new BoundReference(place, schema().fields()[place].dataType(), true));
    }
    int ordinal = vector;
    return Blocks.of(
        rows.mapPartitionsWithIndex(
            (partition, own) ->
                Iterators.chunks(
                    own,
                    new ChunkReader(
                            partition,
                            UnsafeProjection.create(ScalaLists.<Expression>toScala(columns)),
                            ordinal,
                            metric,
                            maxRows)
                        ::read),
            false));
  }
}
