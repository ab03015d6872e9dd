package org.auxin.network.codec;

import org.auxin.rounds.Bundle;

/** A {@link Codec} at work on one partition. What it packs is what {@code bytesSent} counts. */
public interface Coder {
  /**
   * Packs {@code count} values, which may be none. The result may refer to the array.
   *
   * @param stream names a series of like messages, for a codec that remembers what it lost
   * @param key differs from message to message; the source of any random numbers
   */
  Bundle pack(float[] values, int from, int count, String stream, long key);

  /** Adds the packed values to {@code sums}. Every partition must unpack the same bits. */
  void addTo(Bundle packed, float[] sums, int from);

  default Bundle save() {
    return new Bundle();
  }
}
