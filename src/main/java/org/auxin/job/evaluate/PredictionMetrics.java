package org.auxin.job.evaluate;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.job.LabelColumn;
import org.auxin.job.ModelInput;
import org.auxin.job.OutputColumn;
import org.auxin.job.network.NetworkPredictions;
import org.auxin.model.format.ClassIndex;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredNetwork;
import org.auxin.rounds.Collectives;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.parse.Wording;

/** Measures predictions against labels, on the executors. */
public final class PredictionMetrics {

  private PredictionMetrics() {}

  /** Measures a network on rows whose labels are in the named column. */
  public static Measures ofNetwork(NetworkPredictions model, Dataset<?> rows, String label) {
    return of(
        rows.schema(),
        label,
        new StoredNetwork(model.stored()).labels(),
        model.input(),
        columns -> model.addTo(rows, columns, false));
  }

  /**
   * Measures any model of classes or numbers.
   *
   * @param predict adds columns to the rows that are to be judged
   */
  static Measures of(
      StructType schema,
      String label,
      Labels labels,
      ModelInput input,
      Function<List<OutputColumn>, Dataset<Row>> predict) {
    LabelColumn truth = LabelColumn.of(schema, label);
    String output = FeatureColumn.unusedName(schema, "output");
    return labels.names().isEmpty()
        ? ofNumbers(
            predict
                .apply(OutputColumn.ofNumber(output))
                .select(
                    LabelColumn.quantities(schema, label, input.reading()).as("label"),
                    functions.col(output)))
        : ofClasses(
            predict
                .apply(OutputColumn.ofClasses(labels, "", output, "", ""))
                .select(truth.asText(), functions.col(output)),
            labels.names());
  }

  /** Measures a table of labels and the vectors of their rows' probabilities. */
  private static Measures ofClasses(Dataset<Row> rows, List<String> classes) {
    ClassIndex numbers = new ClassIndex(classes);
    int count = classes.size();
    ClassTally tally =
        Blocks.of(rows.javaRDD(), part -> List.of(tally(part, numbers, count)).iterator())
            .reduce(ClassTally::merge, Collectives.FAN_IN, Collectives.FAN_IN)
            .orElseGet(() -> new ClassTally(count));
    requireRows(tally.rows());
    return leavingOut(tally.unlabelled, tally.measures(classes));
  }

  private static ClassTally tally(Iterator<Row> rows, ClassIndex numbers, int classes) {
    ClassTally tally = new ClassTally(classes);
    while (rows.hasNext()) {
      Row row = rows.next();
      String label = row.isNullAt(0) ? "" : row.getString(0);
      if (label.isBlank()) {
        tally.unlabelled++;
        continue;
      }
      int number = numbers.of(label);
      if (number < 0 && numbers.loosely(label) >= 0) {
        number = numbers.loosely(label);
        tally.respelt.add(label);
      }
      tally.add(number, label, row.<Vector>getAs(1).toArray());
    }
    return tally;
  }

  /** Measures a table of labels and predictions. */
  private static Measures ofNumbers(Dataset<Row> pairs) {
    Column label = functions.col(pairs.columns()[0]);
    Column miss = functions.col(pairs.columns()[1]).minus(label);
    Row sums =
        pairs
            .agg(
                functions.count(label),
                functions.avg(miss.multiply(miss)),
                functions.avg(functions.abs(miss)),
                functions.var_pop(label),
                functions.count_if(label.isNull()))
            .first();
    requireRows(sums.getLong(0));
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("rows", (double) sums.getLong(0));
    measures.put("rmse", Math.sqrt(sums.getDouble(1)));
    measures.put("mae", sums.getDouble(2));
    measures.put("r2", 1 - sums.getDouble(1) / sums.getDouble(3));
    return leavingOut(sums.getLong(4), new Measures(measures));
  }

  private static Measures leavingOut(long unlabelled, Measures measures) {
    String warning =
        "The measures leave out " + Wording.count(unlabelled, "row") + " without a label.";
    return unlabelled == 0
        ? measures
        : new Measures(
            measures.overall(),
            measures.classes(),
            Stream.concat(measures.warnings().stream(), Stream.of(warning)).toList());
  }

  private static void requireRows(long rows) {
    if (rows == 0) {
      throw new UserException("The input has no labelled rows to evaluate. Check the input.");
    }
  }
}
