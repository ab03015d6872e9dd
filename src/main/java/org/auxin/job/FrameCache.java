package org.auxin.job;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.storage.StorageLevel;

/** DataFrames that a job caches for a while. Any that the user has cached stay as they are. */
public final class FrameCache implements AutoCloseable {
  private final StorageLevel level;
  private final List<Dataset<?>> cached = new ArrayList<>();

  public FrameCache(StorageLevel level) {
    this.level = level;
  }

  public FrameCache() {
    this(StorageLevel.MEMORY_AND_DISK());
  }

  public <T> Dataset<T> add(Dataset<T> rows) {
    if (rows.storageLevel().equals(StorageLevel.NONE())) {
      cached.add(rows.persist(level));
    }
    return rows;
  }

  @Override
  public void close() {
    cached.stream()
        .filter(rows -> !rows.sparkSession().sparkContext().isStopped())
        .forEach(Dataset::unpersist);
  }
}
