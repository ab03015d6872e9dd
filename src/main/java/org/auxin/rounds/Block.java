package org.auxin.rounds;

import java.io.Serializable;

/** One partition's data, as the Spark runner caches it. */
public interface Block extends Serializable {
  /**
   * A hash of the content. The runner compares it with the one that the partition's state was built
   * on, so that neither a recomputed input nor a resumed run pairs a state with other rows.
   */
  long fingerprint();
}
