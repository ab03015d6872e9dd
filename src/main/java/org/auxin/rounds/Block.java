package org.auxin.rounds;

import java.io.Serializable;

/** One partition's data, as the Spark runner caches it. */
public interface Block extends Serializable {
  /**
   * A hash of the content. The runner compares it with the one that the partition's state was built
   * on, so that neither a recomputed input nor a resumed run pairs a state with other rows.
   */
  long fingerprint();

  /** Frees what it holds outside the heap. It cannot be read afterwards. */
  default void release() {}

  /**
   * Whether this is a serialised copy of a block whose rows stayed behind in a local file. It must
   * be computed again.
   */
  default boolean isHollow() {
    return false;
  }
}
