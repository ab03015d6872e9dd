package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.function.Consumer;
import org.auxin.hashing.RbfKernel;
import org.auxin.math.Matrix;
import org.auxin.math.Rows;
import org.auxin.rounds.Shard;
import org.auxin.search.VectorBatch;
import org.auxin.search.VectorScaling;

/** The features of the rows that a start is computed on. The rows stay in their partitions. */
record FeatureSample(HashSplit split, VectorScaling scaling, RbfKernel kernel)
    implements Serializable {
  Part in(Shard block) {
    return of(block, split.sample(block.training()));
  }

  /** The block's share of a smaller sample, of about so many rows. */
  Part in(Shard block, int rows) {
    return of(block, split.training(block.training(), rows));
  }

  private Part of(Shard block, int[] chosen) {
    return new Part(
        block.training().rows(),
        chosen,
        new VectorBatch(scaling, VectorBatch.ROWS),
        kernel.expander(VectorBatch.ROWS));
  }

  /** One partition's part of the sample, with the buffers to read it. */
  record Part(Rows rows, int[] chosen, VectorBatch batch, RbfKernel.Expander features) {
    /** Passes the part to the action, a batch at a time, and returns its size. */
    int forEachBatch(Consumer<Matrix> action) {
      for (int from = 0; from < chosen.length; from += VectorBatch.ROWS) {
        action.accept(features.expand(batch.gather(rows, chosen, from)));
      }
      return chosen.length;
    }
  }
}
