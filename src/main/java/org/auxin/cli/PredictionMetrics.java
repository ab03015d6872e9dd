package org.auxin.cli;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.auxin.error.UserException;
import org.auxin.model.format.ClassIndex;

/** Measures predictions against labels, on the executors. */
final class PredictionMetrics {
  /** Tallies are added up in a tree of this depth, so that the driver gets only a few. */
  private static final int TREE_DEPTH = 4;

  private PredictionMetrics() {}

  /** Measures a table of labels and the vectors of their rows' probabilities. */
  static Measures ofClasses(Dataset<Row> rows, List<String> classes) {
    ClassIndex numbers = new ClassIndex(classes);
    int count = classes.size();
    ClassTally tally =
        rows.javaRDD()
            .mapPartitions(part -> List.of(tally(part, numbers, count)).iterator())
            .treeAggregate(new ClassTally(count), ClassTally::merge, ClassTally::merge, TREE_DEPTH);
    requireRows(tally.rows());
    return tally.measures(classes);
  }

  private static ClassTally tally(Iterator<Row> rows, ClassIndex numbers, int classes) {
    ClassTally tally = new ClassTally(classes);
    while (rows.hasNext()) {
      Row row = rows.next();
      String label = row.get(0).toString();
      tally.add(numbers.of(label), label, row.<Vector>getAs(1).toArray());
    }
    return tally;
  }

  /** Measures a table of labels and predictions. */
  static Measures ofNumbers(Dataset<Row> pairs) {
    Column label = functions.col(pairs.columns()[0]);
    Column miss = functions.col(pairs.columns()[1]).minus(label);
    Row sums =
        pairs
            .agg(
                functions.count(label),
                functions.avg(miss.multiply(miss)),
                functions.avg(functions.abs(miss)),
                functions.var_pop(label))
            .first();
    requireRows(sums.getLong(0));
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("rows", (double) sums.getLong(0));
    measures.put("rmse", Math.sqrt(sums.getDouble(1)));
    measures.put("mae", sums.getDouble(2));
    measures.put("r2", 1 - sums.getDouble(1) / sums.getDouble(3));
    return new Measures(measures);
  }

  private static void requireRows(long rows) {
    if (rows == 0) {
      throw new UserException("The input has no rows to evaluate. Check the file.");
    }
  }
}
