package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.function.Consumer;
import org.auxin.hashing.Batch;
import org.auxin.hashing.Kernel;
import org.auxin.hashing.Scaling;
import org.auxin.math.Matrix;

/** The features of the rows that a start is computed on. The rows stay in their partitions. */
record Sample(Split split, Scaling scaling, Kernel kernel) implements Serializable {
  /** Passes this partition's part to the action, a batch at a time, and returns its size. */
  int forEachBatch(HashBlock block, Consumer<Matrix> action) {
    int[] rows = split.sample(block.vectors());
    Batch batch = new Batch(scaling, Batch.ROWS);
    Kernel.Expander features = kernel.expander(Batch.ROWS);
    for (int from = 0; from < rows.length; from += Batch.ROWS) {
      action.accept(features.expand(batch.gather(block.vectors().rows(), rows, from)));
    }
    return rows.length;
  }
}
