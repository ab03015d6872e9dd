package org.auxin.network;

import org.auxin.math.RandomStreams;
import org.auxin.rounds.Block;
import org.auxin.rounds.RowBlock;

/** One partition's training rows, and its share of the validation rows, which may be none. */
public record Shard(RowBlock training, RowBlock validation) implements Block {
  @Override
  public long fingerprint() {
    return RandomStreams.mix(training.fingerprint(), validation.fingerprint());
  }
}
