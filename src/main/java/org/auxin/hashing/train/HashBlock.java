package org.auxin.hashing.train;

import org.auxin.math.RandomStreams;
import org.auxin.rounds.Block;
import org.auxin.rounds.RowBlock;

/**
 * A partition's vectors.
 *
 * @param validation its share of the user's validation queries; empty if none were given
 */
public record HashBlock(RowBlock vectors, RowBlock validation) implements Block {
  public HashBlock(RowBlock vectors) {
    this(vectors, new RowBlock.Builder(vectors.rows().width()).build());
  }

  @Override
  public long fingerprint() {
    return RandomStreams.mix(vectors.fingerprint(), validation.fingerprint());
  }
}
