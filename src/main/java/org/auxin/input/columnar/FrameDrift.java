package org.auxin.input.columnar;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Sample;
import org.auxin.config.InputOption;
import org.auxin.input.source.ReadOptions;
import org.auxin.rounds.Progress;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.infer.TableDrift;
import org.auxin.table.infer.TableStatistics;

/** Compares the first rows of a DataFrame with the table that a model was trained on. */
public final class FrameDrift {
  private static final int SAMPLE_ROWS = 1000;

  /** A warning is not worth joining, grouping or sorting a larger source a second time. */
  private static final long MAX_SHUFFLED_BYTES = 1L << 30;

  private FrameDrift() {}

  /** Warns of unknown categories and new gaps, unless the user has said what to do with those. */
  public static void check(
      Dataset<?> data, InputSpec spec, ReadOptions reading, Progress progress) {
    if (reading.get(InputOption.UNSEEN).isPresent()) {
      return;
    }
    long unknownSize = data.sparkSession().sessionState().conf().defaultSizeInBytes();
    if (data.isStreaming() || isCostly(data.queryExecution().optimizedPlan(), false, unknownSize)) {
      progress.note(
          "The rows are not checked for unknown categories, since they come from a stream or a large shuffle. --set input.unseen=refuse checks every row.");
      return;
    }
    ReadOptions options = FrameTable.forModel(reading, spec);
    ColumnChoice choice = FrameTable.choice(data.schema(), options);
    TypedCells cells = FrameTable.cells(data.schema(), choice, options);
    TableStatistics survey = new TableStatistics.Form(choice).blank();
    for (Row row : data.select(cells.struct()).takeAsList(SAMPLE_ROWS)) {
      survey.add(cells.read(row.getStruct(0), FrameTable.NAME));
    }
    TableDrift.warnings(choice, survey, "the DataFrame's first " + survey.rows() + " rows")
        .forEach(
            warning ->
                progress.warn(Character.toUpperCase(warning.charAt(0)) + warning.substring(1)));
  }

  /** Whether the first rows need all of a source that is known to be large. */
  private static boolean isCostly(LogicalPlan plan, boolean readsAll, long unknownSize) {
    if (plan.children().isEmpty()) {
      double bytes = plan.stats().sizeInBytes().doubleValue();
      return readsAll && bytes > (double) MAX_SHUFFLED_BYTES && bytes != (double) unknownSize;
    }
    boolean streams = plan instanceof Project || plan instanceof Filter || plan instanceof Sample;
    boolean costly = false;
    for (scala.collection.Iterator<LogicalPlan> rest = plan.children().iterator();
        rest.hasNext(); ) {
      costly |= isCostly(rest.next(), readsAll || !streams, unknownSize);
    }
    return costly;
  }
}
