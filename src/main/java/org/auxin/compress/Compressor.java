package org.auxin.compress;

import org.auxin.rounds.Bundle;

/**
 * Compresses arrays of floats, and owns the buffers for that. It remembers nothing from message to
 * message. Values start at index 0 of arrays that may be longer than needed.
 */
public interface Compressor extends Decompressor {
  /**
   * Packs values, which may be none, for any partition to unpack. The result may refer to the
   * array.
   *
   * @param key differs from message to message; the source of any random numbers
   */
  Bundle pack(float[] values, int count, long key);

  /** Packs one partition's part of a sum, which only the sum's owner will unpack. */
  default Bundle packPart(float[] values, int count, Route route) {
    return pack(values, count, route.sendersKey());
  }
}
