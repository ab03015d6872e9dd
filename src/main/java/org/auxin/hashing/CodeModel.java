package org.auxin.hashing;

import java.io.Serializable;
import java.util.Optional;
import org.auxin.rounds.Bundle;
import org.auxin.search.VectorScaling;

/** A trained model of codes, of any kind. */
public interface CodeModel extends Serializable {
  VectorScaling scaling();

  int bits();

  default int width() {
    return scaling().width();
  }

  /** Why the bits in which two codes differ say nothing under this model; empty if they do. */
  Optional<String> whyNotHamming();

  /** An encoder that works on {@code capacity} rows at a time. */
  BatchEncoder encoder(int capacity);

  /** The vector that a code stands for, in the user's units. */
  float[] decode(byte[] code);

  /** The names are those of weights.safetensors, a stored format. */
  Bundle toBundle();
}
