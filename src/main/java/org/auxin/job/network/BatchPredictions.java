package org.auxin.job.network;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.auxin.job.OutputColumn;
import org.auxin.math.Backend;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.spark.rows.FeatureColumn;

/**
 * Adds a network's columns to rows, a batch at a time. An incoming row has its features once more
 * at the end, which are dropped.
 */
record BatchPredictions(StoredModel stored, FeatureColumn features, List<OutputColumn> added)
    implements MapPartitionsFunction<Row, Row> {

  @Override
  public Iterator<Row> call(Iterator<Row> rows) {
    Backend.get().useThreads(TaskContext.get().cpus());
    StoredNetwork network = new StoredNetwork(stored);
    Queue<Row> ready = new ArrayDeque<>();
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return !ready.isEmpty() || rows.hasNext();
      }

      @Override
      public Row next() {
        if (ready.isEmpty()) {
          predictBatch(network, rows, ready);
        }
        return ready.remove();
      }
    };
  }

  private void predictBatch(StoredNetwork network, Iterator<Row> rows, Queue<Row> ready) {
    List<Object[]> cells = new ArrayList<>();
    List<org.auxin.math.Row> inputs = new ArrayList<>();
    while (rows.hasNext() && inputs.size() < StoredNetwork.BATCH_ROWS) {
      Row row = rows.next();
      int kept = row.length() - 1;
      inputs.add(features.require(row.get(kept), network.features()));
      Object[] values = new Object[kept + added.size()];
      for (int i = 0; i < kept; i++) {
        values[i] = row.get(i);
      }
      cells.add(values);
    }
    double[][] outputs = network.outputs(inputs);
    for (int row = 0; row < outputs.length; row++) {
      Object[] values = cells.get(row);
      for (int i = 0; i < added.size(); i++) {
        values[values.length - added.size() + i] = added.get(i).value().of(outputs[row]);
      }
      ready.add(RowFactory.create(values));
    }
  }
}
