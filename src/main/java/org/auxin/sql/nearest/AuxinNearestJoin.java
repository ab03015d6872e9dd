package org.auxin.sql.nearest;

import static org.auxin.sql.ScalaLists.toScala;

import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.auxin.sql.ScalaLists;
import org.jspecify.annotations.Nullable;
import scala.collection.immutable.IndexedSeq;
import scala.collection.immutable.Seq;

/**
 * The join in a logical plan. Catalyst copies a node by reflection, so the product's elements are
 * the constructor's arguments, in their order.
 */
public final class AuxinNearestJoin extends LogicalPlan implements Serializable {

  final LogicalPlan left;
  final LogicalPlan right;
  final Attribute query;
  final Attribute vector;
  final NearestSpec spec;

  public AuxinNearestJoin(
      LogicalPlan left, LogicalPlan right, Attribute query, Attribute vector, NearestSpec spec) {
    this.left = left;
    this.right = right;
    this.query = query;
    this.vector = vector;
    this.spec = spec;
  }

  /** As in Spark's own join, any column may be null. */
  @Override
  public Seq<Attribute> output() {
    return toScala(
        Stream.of(left, right)
            .flatMap(side -> ScalaLists.<Attribute>toJava(side.output()).stream())
            .map(column -> column.withNullability(true))
            .toList());
  }

  @Override
  public Seq<LogicalPlan> children() {
    return toScala(List.of(left, right));
  }

  @Override
  public LogicalPlan withNewChildrenInternal(IndexedSeq<LogicalPlan> children) {
    return new AuxinNearestJoin(children.apply(0), children.apply(1), query, vector, spec);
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
    return other instanceof AuxinNearestJoin;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof AuxinNearestJoin join && arguments().equals(join.arguments());
  }

  @Override
  public int hashCode() {
    return arguments().hashCode();
  }

  private List<?> arguments() {
    return List.of(left, right, query, vector, spec);
  }
}
