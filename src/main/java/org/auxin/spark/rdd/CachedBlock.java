package org.auxin.spark.rdd;

import java.io.Serializable;
import org.auxin.error.UserException;
import org.auxin.rounds.Block;

/** A partition's data in the cache, with the fingerprint it had when it was computed. */
public record CachedBlock<D extends Block>(D block, long fingerprint)
    implements Serializable, JavaSerialized.Releasable {
  public static <D extends Block> CachedBlock<D> of(D block) {
    return new CachedBlock<>(block, block.fingerprint());
  }

  /** The block, if it is the one that the state was built on. */
  public D blockFor(PartitionState state) {
    if (state.fingerprint != fingerprint) {
      throw new UserException(
          "Spark had to recompute part of the input and got other rows than before, so they no"
              + " longer match their training state. Sampling, random splits and repartitioning can"
              + " cause this. Write the input to a file or checkpoint it, and train on that.");
    }
    return block;
  }

  @Override
  public void release() {
    block.release();
  }
}
