package org.auxin.job.network;

import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.model.format.Labels;
import org.auxin.model.format.Targets;
import org.auxin.network.TrainingPlan;
import org.auxin.network.means.GroupSearch;
import org.auxin.network.means.MeanGroup;
import org.auxin.network.means.MeanLabels;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rdd.Scratch;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;

/**
 * A sample of a table's training rows on the driver, which chooses their label means and later
 * shows the columns' effects.
 *
 * @param total the number of all training rows
 */
record TableSample(RowBlock rows, long total, InputSpec spec, MeanLabels labels) {
  private static final int MAX_ROWS = 65_536;
  private static final int MAX_VALUES = 1 << 23;

  /** A hashed column is taken to have this many non-zeros in a row. */
  private static final int VALUES_PER_HASHED_COLUMN = 32;

  /** With fewer rows, means are mostly noise. */
  private static final int MIN_ROWS = 100;

  /** Draws from some pieces, and counts them. */
  static TableSample draw(
      JavaRDD<RowBlock> pieces, InputSpec spec, Targets targets, boolean foldsInIds, long seed) {
    TableLayout table = spec.table().orElseThrow();
    long total = RowSample.count(pieces);
    TrainingPlan.requireRows(total);
    int values = table.denseWidth() + VALUES_PER_HASHED_COLUMN * table.hashedColumns().size();
    RowBlock rows =
        RowSample.draw(pieces, total, Math.min(MAX_ROWS, MAX_VALUES / values), spec.width());
    return new TableSample(
        rows,
        total,
        spec,
        MeanLabels.of(
            targets.labels().stream().map(Labels::names).toList(), rows, foldsInIds, seed));
  }

  /** Up to so many of its rows, from all over the input. */
  RowBlock spaced(int most) {
    int count = Math.min(most, rows.count());
    return rows.select(
        IntStream.range(0, count).map(i -> (int) ((long) i * rows.count() / count)).toArray());
  }

  /** The groups of columns that are worth label means. */
  List<MeanGroup> groups() {
    return rows.count() < MIN_ROWS
        ? List.of()
        : GroupSearch.of(rows, spec.table().orElseThrow(), labels);
  }

  /** The means of all the pieces that the sample was drawn from. */
  LabelMeanFit fit(List<MeanGroup> groups, JavaRDD<RowBlock> pieces, Scratch scratch) {
    return LabelMeanFit.of(groups, pieces, total, spec, labels, scratch);
  }
}
