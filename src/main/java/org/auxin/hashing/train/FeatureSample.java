package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.function.Consumer;
import org.auxin.hashing.RbfKernel;
import org.auxin.math.Matrix;
import org.auxin.rounds.Shard;
import org.auxin.search.VectorBatch;
import org.auxin.search.VectorScaling;

/** The features of the rows that a start is computed on. The rows stay in their partitions. */
record FeatureSample(HashSplit split, VectorScaling scaling, RbfKernel kernel)
    implements Serializable {
  /** Passes this partition's part to the action, a batch at a time, and returns its size. */
  int forEachBatch(Shard block, Consumer<Matrix> action) {
    int[] rows = split.sample(block.training());
    VectorBatch batch = new VectorBatch(scaling, VectorBatch.ROWS);
    RbfKernel.Expander features = kernel.expander(VectorBatch.ROWS);
    for (int from = 0; from < rows.length; from += VectorBatch.ROWS) {
      action.accept(features.expand(batch.gather(block.training().rows(), rows, from)));
    }
    return rows.length;
  }
}
