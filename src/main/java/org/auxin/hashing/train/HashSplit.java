package org.auxin.hashing.train;

import java.io.Serializable;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;

/**
 * Which rows are held out, and which make up the sample that the start is computed on.
 *
 * @param rows the rows of all partitions
 * @param validationRows the user's validation queries; if there are any, no row is held out
 */
record HashSplit(long seed, long rows, long validationRows) implements Serializable {
  private static final double MAX_HELD_OUT = 2000;
  private static final double LARGEST_HELD_OUT_SHARE = 0.05;
  private static final double SAMPLE_ROWS = 65_536;

  /** With fewer rows than this, holding any out would cost more than it could tell. */
  private static final int MIN_TO_SPLIT = 100;

  int[] training(RowBlock block) {
    return holdOut().trainingRows(block, 1);
  }

  /** Training rows: all of a small data set, and a bounded number of a large one. */
  int[] sample(RowBlock block) {
    return training(block, SAMPLE_ROWS);
  }

  /** The block's share of about {@code count} training rows. */
  int[] training(RowBlock block, double count) {
    return holdOut().trainingRows(block, count / (double) rows);
  }

  RowBlock queryBlock(Shard block) {
    return validationRows > 0 ? block.validation() : block.training();
  }

  /** Rows of {@link #queryBlock}. */
  int[] queries(Shard block) {
    double share = validationRows > 0 ? MAX_HELD_OUT / (double) validationRows : heldOutShare();
    return new HoldOut(share, seed).validationRows(queryBlock(block));
  }

  double numberOf(long id) {
    return RandomStreams.uniform(seed, id);
  }

  private double heldOutShare() {
    return validationRows > 0 || rows < MIN_TO_SPLIT
        ? 0
        : Math.min(LARGEST_HELD_OUT_SHARE, MAX_HELD_OUT / (double) rows);
  }

  private HoldOut holdOut() {
    return new HoldOut(heldOutShare(), seed);
  }
}
