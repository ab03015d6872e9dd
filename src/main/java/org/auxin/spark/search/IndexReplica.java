package org.auxin.spark.search;

import java.io.Serializable;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.IndexShard;
import org.jspecify.annotations.Nullable;

/**
 * A whole index that is small enough for every executor to hold, so that no query has to move. It
 * is broadcast, and each executor reads a stored one for itself, once.
 */
final class IndexReplica implements Serializable {
  private final IndexShard source;
  private transient @Nullable IndexShard loaded;

  IndexReplica(IndexShard source) {
    this.source = source;
  }

  synchronized IndexShard cells() {
    if (loaded == null) {
      loaded = source instanceof StoredShard stored ? stored.load() : source;
    }
    return loaded;
  }

  /** A run of the cells, for work that is shared out by cell. */
  IndexShard shard(int firstCell, int endCell) {
    return new Run(cells(), firstCell, endCell);
  }

  private record Run(IndexShard all, int firstCell, int endCell) implements IndexShard {
    @Override
    public VectorBlock cell(int number) {
      return all.cell(number);
    }
  }
}
