package org.auxin.input.files;

import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.network.util.JavaUtils;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.TaskCompletionListener;
import org.auxin.error.Io;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.storage.PackedConfiguration;
import org.jspecify.annotations.Nullable;

/** Spreads the parts of a set of files over Spark's tasks, in order. */
public final class FileTasks {
  private static final long SMALLEST_PART = 1 << 20;

  /** A task's work on one part. */
  public interface Work<P, R> extends Serializable {
    R apply(P part, Configuration configuration) throws IOException;
  }

  public final SparkSession spark;
  public final Configuration configuration;

  /** Small enough to give every core a part, and no larger than Spark's own file partitions. */
  public final long partBytes;

  private final long maxTasks;

  public FileTasks(SparkSession spark, Configuration configuration, List<InputFile> files) {
    this.spark = spark;
    this.configuration = configuration;

    long bytes = files.stream().mapToLong(file -> file.storedBytes).sum();
    long cores = spark.sparkContext().defaultParallelism();
    long largest =
        JavaUtils.byteStringAsBytes(spark.conf().get("spark.sql.files.maxPartitionBytes"));
    partBytes = Math.max(1, Math.min(largest, Math.max(SMALLEST_PART, bytes / cores + 1)));
    maxTasks = Math.max(4 * cores, 2 * (bytes / partBytes));
  }

  /** Runs one job, and returns a small result for each part. */
  public <P, R> List<R> collect(List<P> parts, Work<P, R> work) {
    return map(parts, work).collect();
  }

  /** A result for each part, made when a job asks for it. */
  public <P, R> Blocks<R> map(List<P> parts, Work<P, R> work) {
    PackedConfiguration shipped = new PackedConfiguration(configuration);
    return spread(parts).map(part -> work.apply(part, shipped.value()));
  }

  /** The items of all parts, read when a job asks for them. */
  public <P, R> JavaRDD<R> read(List<P> parts, Work<P, Cursor<R>> open) {
    PackedConfiguration shipped = new PackedConfiguration(configuration);
    return spread(parts).rows(part -> new Items<>(open.apply(part, shipped.value())));
  }

  private <P> Blocks<P> spread(List<P> parts) {
    int tasks = (int) Math.max(1, Math.min(parts.size(), maxTasks));
    return Blocks.of(spark.sparkContext(), parts, tasks);
  }

  /** Closes its file at the end, or with the task if that fails or wants no more rows. */
  private static final class Items<T> implements Iterator<T>, TaskCompletionListener {
    private @Nullable Cursor<T> cursor;
    private @Nullable T ahead;

    Items(Cursor<T> cursor) {
      this.cursor = cursor;
      TaskContext.get().addTaskCompletionListener(this);
    }

    @Override
    public boolean hasNext() {
      if (ahead == null && cursor != null) {
        try {
          ahead = cursor.next();
        } catch (IOException failure) {
          throw new UncheckedIOException(failure);
        }
        if (ahead == null) {
          close();
        }
      }
      return ahead != null;
    }

    @Override
    public T next() {
      T item = hasNext() ? ahead : null;
      if (item == null) {
        throw new NoSuchElementException();
      }
      ahead = null;
      return item;
    }

    @Override
    public void onTaskCompletion(TaskContext task) {
      close();
    }

    private void close() {
      Cursor<T> open = cursor;
      cursor = null;
      if (open != null) {
        Io.run(open::close);
      }
    }
  }
}
