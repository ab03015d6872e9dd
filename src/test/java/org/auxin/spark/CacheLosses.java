package org.auxin.spark;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerStageCompleted;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.NewCaches;
import org.auxin.TestSpark;

/**
 * While it is open, whatever was cached since is dropped after each stage, as if executors died.
 */
public final class CacheLosses extends SparkListener implements AutoCloseable {
  private final JavaSparkContext context = TestSpark.context();
  private final NewCaches cached = new NewCaches();

  public CacheLosses() {
    // In a queue of its own it waits behind no other listener, and so keeps up with the stages.
    context.sc().listenerBus().addToQueue(this, "cacheLosses");
  }

  @Override
  public void onStageCompleted(SparkListenerStageCompleted stage) {
    for (int id : cached.ids()) {
      context.env().blockManager().master().removeRdd(id, true);
    }
  }

  /** The same rows in the same partitions, but in another order on every read. */
  public static Dataset<Row> reordered(Dataset<Row> rows) {
    return rows.sparkSession()
        .createDataFrame(
            rows.javaRDD()
                .mapPartitions(
                    own -> {
                      List<Row> all = new ArrayList<>();
                      own.forEachRemaining(all::add);
                      Collections.shuffle(all, new Random(TaskContext.get().taskAttemptId()));
                      return all.iterator();
                    }),
            rows.schema());
  }

  @Override
  public void close() {
    context.sc().removeSparkListener(this);
  }
}
