package org.auxin.job.evaluate;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.job.LabelColumn;
import org.auxin.job.ModelInput;
import org.auxin.job.OutputColumn;
import org.auxin.job.network.NetworkPredictions;
import org.auxin.job.network.TargetColumns;
import org.auxin.model.format.ClassIndex;
import org.auxin.model.format.Head;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredNetwork;
import org.auxin.rounds.Collectives;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.parse.Wording;

/** Measures predictions against labels, on the executors. */
public final class PredictionMetrics {

  private static final String LABEL = "label";
  private static final String OUTPUTS = "outputs";
  private static final String UNLABELLED = "unlabelled";

  private PredictionMetrics() {}

  /** Measures a network on rows whose single label, if it has one, is in the named column. */
  public static Measures ofNetwork(NetworkPredictions model, Dataset<?> rows, String label) {
    Head head = new StoredNetwork(model.stored()).head();
    return of(
        rows.schema(),
        TargetColumns.of(head, label).in(rows.schema()),
        head,
        model.input(),
        columns -> model.addTo(rows, columns));
  }

  /**
   * Measures any model of classes or numbers.
   *
   * @param labels the column of each of its labels
   * @param predict adds columns to the rows that are to be judged
   */
  static Measures of(
      StructType schema,
      List<String> labels,
      Head head,
      ModelInput input,
      Function<List<OutputColumn>, Dataset<Row>> predict) {
    List<Column> columns = new ArrayList<>();
    for (String label : labels) {
      LabelColumn truth = LabelColumn.of(schema, label);
      columns.add(
          (head.classifies()
                  ? truth.asText()
                  : LabelColumn.quantities(schema, label, input.reading()))
              .as(LABEL + columns.size()));
    }
    String output = FeatureColumn.unusedName(schema, "output");
    columns.add(functions.col(output).as(OUTPUTS));
    Dataset<Row> rows =
        predict
            .apply(
                List.of(
                    OutputColumn.of(
                        output,
                        DataTypes.createArrayType(DataTypes.DoubleType, false),
                        false,
                        outputs -> outputs)))
            .select(columns.toArray(Column[]::new));
    if (labels.isEmpty()) {
      return ofErrors(rows);
    }
    List<Measures> each = head.classifies() ? ofClasses(rows, head) : ofNumbers(rows, head);
    return head.targets().isSeveral()
        ? Measures.ofSeveral(head.targets().names(), each)
        : each.get(0);
  }

  private static Measures ofErrors(Dataset<Row> rows) {
    Column error = functions.col(OUTPUTS).getItem(0);
    Row sums = rows.agg(functions.count(error), functions.avg(error)).first();
    requireRows(sums.getLong(0));
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("rows", (double) sums.getLong(0));
    measures.put("error", sums.getDouble(1));
    return new Measures(measures);
  }

  /** Measures a table of labels, and last their rows' scores. */
  private static List<Measures> ofClasses(Dataset<Row> rows, Head head) {
    List<ClassTally> tallies =
        Blocks.of(rows.javaRDD(), part -> List.of(tallies(part, head)).iterator())
            .reduce(
                (all, more) ->
                    IntStream.range(0, all.size())
                        .mapToObj(i -> all.get(i).merge(more.get(i)))
                        .toList(),
                Collectives.FAN_IN,
                Collectives.FAN_IN)
            .orElseGet(() -> tallies(Collections.emptyIterator(), head));
    tallies.forEach(tally -> requireRows(tally.rows()));
    return IntStream.range(0, tallies.size())
        .mapToObj(
            i ->
                leavingOut(
                    tallies.get(i).unlabelled,
                    tallies.get(i).measures(head.targets().labels().get(i).names())))
        .toList();
  }

  private static List<ClassTally> tallies(Iterator<Row> rows, Head head) {
    List<Labels> labels = head.targets().labels();
    List<ClassIndex> numbers = labels.stream().map(own -> new ClassIndex(own.names())).toList();
    List<ClassTally> tallies =
        labels.stream().map(own -> new ClassTally(own.names().size())).toList();
    rows.forEachRemaining(
        row -> {
          double[] outputs =
              row.<Double>getList(labels.size()).stream().mapToDouble(score -> score).toArray();
          for (int i = 0; i < labels.size(); i++) {
            double[] shares = head.probabilities(outputs, i);
            add(
                row.isNullAt(i) ? "" : row.getString(i),
                numbers.get(i),
                shares,
                head.decision(shares),
                tallies.get(i));
          }
        });
    return tallies;
  }

  private static void add(
      String label, ClassIndex numbers, double[] shares, int prediction, ClassTally tally) {
    if (label.isBlank()) {
      tally.unlabelled++;
      return;
    }
    int number = numbers.of(label);
    if (number < 0 && numbers.loosely(label) >= 0) {
      number = numbers.loosely(label);
      tally.respelt.add(label);
    }
    tally.add(number, label, shares, prediction);
  }

  /** Measures a table of labels, and last their rows' predictions. */
  private static List<Measures> ofNumbers(Dataset<Row> rows, Head head) {
    List<Map<String, Column>> wanted =
        IntStream.range(0, head.targets().labels().size())
            .mapToObj(label -> means(head, label))
            .toList();
    Column[] all =
        wanted.stream()
            .flatMap(own -> own.values().stream())
            .map(mean -> mean.cast(DataTypes.DoubleType))
            .toArray(Column[]::new);
    Row found = rows.select(all).first();
    List<Measures> each = new ArrayList<>();
    int at = 0;
    for (Map<String, Column> own : wanted) {
      requireRows((long) found.getDouble(at));
      Map<String, Double> measures = new LinkedHashMap<>();
      for (String name : own.keySet()) {
        measures.put(name, found.getDouble(at++));
      }
      double squares = Math.pow(Objects.requireNonNull(measures.get("rmse")), 2);
      measures.computeIfPresent("r2", (name, variance) -> 1 - squares / variance);
      each.add(
          leavingOut(
              Objects.requireNonNull(measures.remove(UNLABELLED)).longValue(),
              new Measures(measures)));
    }
    return each;
  }

  /** The aggregates of one label, with its variance in the place of r2. */
  private static Map<String, Column> means(Head head, int place) {
    Column label = functions.col(LABEL + place);
    Column miss = functions.col(OUTPUTS).getItem(head.placeOfNumber(place)).minus(label);
    Map<String, Column> means = new LinkedHashMap<>();
    means.put("rows", functions.count(label));
    means.put("rmse", functions.sqrt(functions.avg(miss.multiply(miss))));
    means.put("mae", functions.avg(functions.abs(miss)));
    means.put("r2", functions.var_pop(label));
    means.put(UNLABELLED, functions.count_if(label.isNull()));
    List<Double> levels = head.quantiles();
    if (!levels.isEmpty()) {
      Function<Double, Column> above =
          level -> label.minus(functions.col(OUTPUTS).getItem(head.placeOfQuantile(level)));
      means.put(
          "pinball",
          functions.avg(
              levels.stream()
                  .map(
                      level ->
                          functions.greatest(
                              above.apply(level).multiply(level),
                              above.apply(level).multiply(level - 1)))
                  .reduce(Column::plus)
                  .orElseThrow()
                  .divide(levels.size())));
      if (levels.size() > 1) {
        Column inside =
            above
                .apply(levels.get(0))
                .geq(0)
                .and(above.apply(levels.get(levels.size() - 1)).leq(0));
        means.put("coverage", functions.avg(inside.cast(DataTypes.DoubleType)));
      }
    }
    return means;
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
