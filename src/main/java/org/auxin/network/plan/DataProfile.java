package org.auxin.network.plan;

import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.auxin.math.Rows;
import org.auxin.network.sparse.FeatureCounts;
import org.auxin.rounds.RowBlock;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;

/**
 * The facts about the training rows that a plan may depend on. Those that cost a pass over the rows
 * are functions, which the planner calls only if it needs them.
 *
 * @param outputs the number of classes, or of the values to predict
 * @param validated whether there are validation rows beside them
 * @param sample gives at most so many of the first rows
 * @param denseSample gives about so many rows, with their labels and only the features of a table
 *     that are not hashed
 */
public record DataProfile(
    InputSpec spec,
    int width,
    int outputs,
    boolean validated,
    IntFunction<Rows> sample,
    LongSupplier rows,
    Supplier<FeatureCounts> counts,
    IntFunction<RowBlock> denseSample) {
  /** The table, if some of its columns are hashed. */
  Optional<TableLayout> hashedTable() {
    return spec.table().filter(table -> spec.hasHashedColumns());
  }
}
