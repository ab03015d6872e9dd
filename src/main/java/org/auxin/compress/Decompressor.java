package org.auxin.compress;

import java.util.List;
import java.util.Optional;
import org.auxin.rounds.Bundle;

/** The receiver's half of a {@link Compressor}. */
@FunctionalInterface
public interface Decompressor {
  /**
   * Overwrites the first {@code count} values of {@code out}. Every partition gets the same bits.
   */
  void unpack(Bundle packed, float[] out, int count);

  /** Whether unpacking needs {@code out} to hold a guess at the values. */
  default boolean needsGuess(Bundle packed) {
    return false;
  }

  /** Adds up parts of one sum without unpacking them, if the codec can. */
  default Optional<Bundle> add(List<Bundle> parts) {
    return Optional.empty();
  }
}
