package org.auxin.cli;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.auxin.error.UserException;
import org.auxin.model.format.Labels;

/** Measures of a table whose two columns are the label and the prediction. */
final class PredictionMetrics {
  private PredictionMetrics() {}

  /** A label that the model does not know counts as a miss, and as a class of its own. */
  static Map<String, Double> ofClasses(Dataset<Row> pairs, List<String> classes) {
    Map<String, Long> actual = new TreeMap<>();
    Map<String, Long> predicted = new TreeMap<>();
    Map<String, Long> hits = new TreeMap<>();
    Map<String, String> spellings = new HashMap<>();
    classes.forEach(name -> spellings.put(plain(name), name));
    classes.forEach(name -> spellings.put(name, name));
    pairs
        .javaRDD()
        .mapToPair(row -> new scala.Tuple2<>(row.get(0).toString(), row.get(1).toString()))
        .countByValue()
        .forEach(
            (pair, count) -> {
              String label = spelt(pair._1(), spellings);
              String prediction = spelt(pair._2(), spellings);
              actual.merge(label, count, Long::sum);
              predicted.merge(prediction, count, Long::sum);
              hits.merge(label, label.equals(prediction) ? count : 0, Long::sum);
            });
    Set<String> seen = new TreeSet<>(actual.keySet());
    seen.addAll(predicted.keySet());
    double f1 = 0;
    for (String name : seen) {
      long both = actual.getOrDefault(name, 0L) + predicted.getOrDefault(name, 0L);
      f1 += 2.0 * hits.getOrDefault(name, 0L) / both / seen.size();
    }
    Map<String, Double> measures = withRows(total(actual));
    measures.put("accuracy", (double) total(hits) / total(actual));
    measures.put("macroF1", f1);
    return measures;
  }

  static Map<String, Double> ofNumbers(Dataset<Row> pairs) {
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
    Map<String, Double> measures = withRows(sums.getLong(0));
    measures.put("rmse", Math.sqrt(sums.getDouble(1)));
    measures.put("mae", sums.getDouble(2));
    measures.put("r2", 1 - sums.getDouble(1) / sums.getDouble(3));
    return measures;
  }

  private static Map<String, Double> withRows(long rows) {
    if (rows == 0) {
      throw new UserException("The input has no rows to evaluate. Check the file.");
    }
    return new LinkedHashMap<>(Map.of("rows", (double) rows));
  }

  /** The model's spelling of a label: a file's 1 is a DataFrame's 1.0. */
  private static String spelt(String label, Map<String, String> spellings) {
    return spellings.getOrDefault(label, spellings.getOrDefault(plain(label), label));
  }

  private static String plain(String label) {
    return Labels.number(label).map(number -> number.stripTrailingZeros().toString()).orElse(label);
  }

  private static long total(Map<String, Long> counts) {
    return counts.values().stream().mapToLong(count -> count).sum();
  }
}
