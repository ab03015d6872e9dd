package org.auxin.job;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.math.Backend;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rows.FeatureColumn;

/**
 * Adds a model's output columns to rows, a batch at a time, so that the work is matrix products. A
 * row's last value is its features, which are not kept.
 *
 * @param model opens the model in a task
 */
public record BatchOutputs(Source model, FeatureColumn features, List<OutputColumn> added)
    implements MapPartitionsFunction<Row, Row> {

  /**
   * A model that one task has opened.
   *
   * @param width the length of a row
   * @param batchRows the rows that it takes at once
   * @param outputs gives the outputs of each row
   */
  public record Opened(
      int width, int batchRows, Function<List<org.auxin.math.Row>, double[][]> outputs) {}

  /** The form in which a model reaches the tasks. */
  public interface Source extends Supplier<Opened>, Serializable {}

  /** Some rows, with their features as a last column. */
  public static Dataset<Row> withFeatures(Dataset<?> data, FeatureSource features) {
    return data.select(
        functions.col("*"),
        features.column().as(FeatureColumn.unusedName(data.schema(), "features")));
  }

  @Override
  public Iterator<Row> call(Iterator<Row> rows) {
    Backend.get().useThreads(TaskContext.get().cpus());
    Opened opened = model.get();
    return Iterators.flatMap(Iterators.chunks(rows, rest -> batch(opened, rest)), List::iterator);
  }

  private List<Row> batch(Opened opened, Iterator<Row> rows) {
    List<Object[]> cells = new ArrayList<>();
    List<org.auxin.math.Row> inputs = new ArrayList<>();
    while (rows.hasNext() && inputs.size() < opened.batchRows) {
      Row row = rows.next();
      int kept = row.length() - 1;
      inputs.add(features.require(row.get(kept), opened.width));
      Object[] values = new Object[kept + added.size()];
      for (int i = 0; i < kept; i++) {
        values[i] = row.get(i);
      }
      cells.add(values);
    }
    double[][] outputs = opened.outputs.apply(inputs);
    List<Row> ready = new ArrayList<>();
    for (int row = 0; row < outputs.length; row++) {
      Object[] values = cells.get(row);
      for (int i = 0; i < added.size(); i++) {
        values[values.length - added.size() + i] = added.get(i).value().of(outputs[row]);
      }
      ready.add(RowFactory.create(values));
    }
    return ready;
  }
}
