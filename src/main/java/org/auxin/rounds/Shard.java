package org.auxin.rounds;

import org.auxin.math.RandomStreams;

/** One partition's training rows, and its share of the validation rows, which may be none. */
public record Shard(RowBlock training, RowBlock validation) implements Block {
  /** Sets aside about this share of the rows, by their ids, for validation. */
  public static Shard holdingOut(RowBlock block, double share, long seed) {
    RowBlock.Builder held = new RowBlock.Builder(block.rows().width());
    if (share == 0) {
      return new Shard(block, held.build());
    }
    RowBlock.Builder rest = new RowBlock.Builder(block.rows().width());
    long key = RandomStreams.of(seed, "hold-out").nextLong();
    for (int row = 0; row < block.count(); row++) {
      long id = block.ids()[row];
      RowBlock.Builder part = RandomStreams.uniform(key, id) < share ? held : rest;
      part.add(id, block.rows().row(row), block.labels()[row]);
    }
    return new Shard(rest.build(), held.build());
  }

  @Override
  public long fingerprint() {
    return RandomStreams.mix(training.fingerprint(), validation.fingerprint());
  }
}
