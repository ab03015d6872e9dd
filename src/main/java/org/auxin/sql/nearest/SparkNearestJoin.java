package org.auxin.sql.nearest;

import static org.auxin.sql.ScalaLists.toScala;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.UnaryMinus;
import org.apache.spark.sql.catalyst.plans.Inner$;
import org.apache.spark.sql.catalyst.plans.LeftOuter$;
import org.apache.spark.sql.catalyst.plans.NearestByDistance$;
import org.apache.spark.sql.catalyst.plans.NearestBySimilarity$;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.NearestByJoin;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.classic.SparkSession;
import org.apache.spark.sql.execution.CommandExecutionMode;
import org.apache.spark.sql.internal.SQLConf;
import org.auxin.search.Metric;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Spark's own plan, for vectors of lengths that no search takes, or that Spark refuses. */
final class SparkNearestJoin {
  private static final Logger LOG = LoggerFactory.getLogger(SparkNearestJoin.class);

  private SparkNearestJoin() {}

  /** Says that a join is left to Spark, and why. */
  static void warn(String reason) {
    LOG.warn(
        "Leaving a NEAREST BY join to Spark's own plan, which compares every pair and is slow, because {}.",
        reason);
  }

  static JavaRDD<InternalRow> run(
      SparkSession spark, NearestSpec spec, JoinSide left, JoinSide right) {
    LogicalPlan queries = scan(spark, left);
    LogicalPlan base = scan(spark, right);
    Attribute query = queries.output().apply(left.vector());
    Attribute vector = base.output().apply(right.vector());
    Expression function = spec.function(query, vector);
    boolean negated = spec.greatestFirst() == (spec.metric() == Metric.L2);
    Expression ranking = negated ? new UnaryMinus(function, false) : function;

    LogicalPlan join =
        new NearestByJoin(
            queries,
            base,
            spec.outer() ? LeftOuter$.MODULE$ : Inner$.MODULE$,
            false,
            spec.k(),
            ranking,
            spec.greatestFirst() ? NearestBySimilarity$.MODULE$ : NearestByDistance$.MODULE$);
    List<NamedExpression> kept = new ArrayList<>();
    Arrays.stream(left.kept()).forEach(place -> kept.add(join.output().apply(place)));
    Arrays.stream(right.kept())
        .forEach(place -> kept.add(join.output().apply(left.schema().size() + place)));
    // Otherwise the rewrite would hand the join back to this method, without end.
    SQLConf plain = spark.sessionState().conf().clone();
    plain.setConfString(NearestRewrite.ENABLED, "false");
    return SQLConf.withExistingConf(
        plain,
        () ->
            spark
                .sessionState()
                .executePlan(new Project(toScala(kept), join), CommandExecutionMode.ALL())
                .toRdd()
                .toJavaRDD());
  }

  private static LogicalPlan scan(SparkSession spark, JoinSide side) {
    return spark
        .internalCreateDataFrame(side.rows().rdd(), side.schema(), false)
        .queryExecution()
        .analyzed();
  }
}
