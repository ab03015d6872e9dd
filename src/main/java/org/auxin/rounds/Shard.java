package org.auxin.rounds;

import org.auxin.math.RandomStreams;

/** One partition's training rows, and its share of the validation rows, which may be none. */
public record Shard(RowBlock training, RowBlock validation) implements Block {
  /** A shard with no validation rows. */
  public Shard(RowBlock training) {
    this(training, new RowBlock.Builder(training.rows().width()).build());
  }

  @Override
  public long fingerprint() {
    return RandomStreams.mix(training.fingerprint(), validation.fingerprint());
  }
}
