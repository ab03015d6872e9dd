package org.auxin.sql.nearest;

import static org.auxin.sql.ScalaLists.toJava;
import static org.auxin.sql.ScalaLists.toScala;

import java.util.List;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.execution.SparkPlan;
import org.jspecify.annotations.Nullable;
import scala.collection.immutable.IndexedSeq;
import scala.collection.immutable.Seq;

/** The join in a physical plan. No job starts before the plan is executed. */
public final class AuxinNearestJoinExec extends SparkPlan {

  private final SparkPlan left;
  private final SparkPlan right;
  private final Attribute query;
  private final Attribute vector;
  private final NearestSpec spec;
  private final Seq<Attribute> output;

  /** The output is some of the left columns, and then some of the right ones. */
  public AuxinNearestJoinExec(
      SparkPlan left,
      SparkPlan right,
      Attribute query,
      Attribute vector,
      NearestSpec spec,
      Seq<Attribute> output) {
    this.left = left;
    this.right = right;
    this.query = query;
    this.vector = vector;
    this.spec = spec;
    this.output = output;
  }

  @Override
  public RDD<InternalRow> doExecute() {
    List<Attribute> columns = toJava(output);
    return new NearestJoin(
            session(), spec, JoinSide.of(left, query, columns), JoinSide.of(right, vector, columns))
        .run()
        .rdd();
  }

  @Override
  public Seq<Attribute> output() {
    return output;
  }

  @Override
  public Seq<SparkPlan> children() {
    return toScala(List.of(left, right));
  }

  @Override
  public SparkPlan withNewChildrenInternal(IndexedSeq<SparkPlan> children) {
    return new AuxinNearestJoinExec(
        children.apply(0), children.apply(1), query, vector, spec, output);
  }

  @Override
  public int productArity() {
    return arguments().size();
  }

  @Override
  public Object productElement(int index) {
    return arguments().get(index);
  }

  @Override
  public boolean canEqual(Object other) {
    return other instanceof AuxinNearestJoinExec;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof AuxinNearestJoinExec join && arguments().equals(join.arguments());
  }

  @Override
  public int hashCode() {
    return arguments().hashCode();
  }

  private List<?> arguments() {
    return List.of(left, right, query, vector, spec, output);
  }
}
