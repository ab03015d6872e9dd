package org.auxin.search;

import java.io.Serializable;

/** A lossy code of a fixed number of bytes for each vector. Threads may share one codec. */
public interface VectorCodec extends Serializable {
  /** The length of a code. */
  int bytes();

  /** Encodes the first {@code count} vectors, which lie one after another, as their codes will. */
  byte[] encode(float[] vectors, int count);

  /** Writes the vectors of {@code count} codes, from code number {@code first} on, to the array. */
  void decode(byte[] codes, int first, int count, float[] vectors);
}
