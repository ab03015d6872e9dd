package org.auxin.rounds;

import org.auxin.math.RandomStreams;

/**
 * One partition's training rows, and its share of the validation rows, which may be none.
 *
 * @param fingerprint of the rows that the partition was first given
 */
public record Shard(RowBlock training, RowBlock validation, long fingerprint) implements Block {
  public Shard(RowBlock training, RowBlock validation) {
    this(training, validation, RandomStreams.mix(training.fingerprint(), validation.fingerprint()));
  }

  /** A shard with no validation rows. */
  public Shard(RowBlock training) {
    this(training, new RowBlock.Builder(training.rows().width()).build());
  }

  /**
   * This shard after the partitions have exchanged their validation rows. The fingerprints still
   * cover every row between them, and no state depends on where a validation row is, so a
   * checkpoint resumes whether or not its run made the exchange.
   */
  public Shard withValidation(RowBlock exchanged) {
    return new Shard(training, exchanged, fingerprint);
  }

  @Override
  public void release() {
    training.release();
    validation.release();
  }

  @Override
  public boolean isHollow() {
    return training.isHollow() || validation.isHollow();
  }
}
