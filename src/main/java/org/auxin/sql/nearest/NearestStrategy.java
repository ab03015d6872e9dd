package org.auxin.sql.nearest;

import static org.auxin.sql.ScalaLists.toJava;
import static org.auxin.sql.ScalaLists.toScala;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.AttributeSet;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.execution.FilterExec;
import org.apache.spark.sql.execution.ProjectExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.SparkStrategy;
import scala.collection.immutable.Seq;

/** Plans the join with what stands over it, so that vectors that nobody selects do not travel. */
final class NearestStrategy extends SparkStrategy {
  @Override
  public Seq<SparkPlan> apply(LogicalPlan plan) {
    List<SparkPlan> planned = new ArrayList<>();
    if (plan instanceof AuxinNearestJoin join) {
      planned.add(keeping(join, join.outputSet()));
    } else if (plan instanceof Project project
        && project.child() instanceof AuxinNearestJoin join) {
      planned.add(new ProjectExec(project.projectList(), keeping(join, project.references())));
    } else if (plan instanceof Project project
        && project.child() instanceof Filter filter
        && filter.child() instanceof AuxinNearestJoin join) {
      SparkPlan rows = keeping(join, project.references().$plus$plus(filter.references()));
      planned.add(new ProjectExec(project.projectList(), new FilterExec(filter.condition(), rows)));
    }
    return toScala(planned);
  }

  private SparkPlan keeping(AuxinNearestJoin join, AttributeSet used) {
    List<Attribute> columns = toJava(join.output());
    columns.removeIf(column -> !used.contains(column));
    return new AuxinNearestJoinExec(
        planLater(join.left),
        planLater(join.right),
        join.query,
        join.vector,
        join.spec,
        toScala(columns));
  }
}
