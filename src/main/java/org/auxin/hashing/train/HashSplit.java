package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.RowBlock;

/**
 * Which rows are held out, and which make up the sample that the start is computed on. A hash of
 * its id gives each row a number in [0, 1), so the choice is the same for any partition count.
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
    return between(block, heldOutShare(), 1);
  }

  /** Training rows: all of a small data set, and a bounded number of a large one. */
  int[] sample(RowBlock block) {
    return training(block, SAMPLE_ROWS);
  }

  /** The block's share of about {@code count} training rows. */
  int[] training(RowBlock block, double count) {
    return between(block, heldOutShare(), heldOutShare() + count / (double) rows);
  }

  RowBlock queryBlock(HashBlock block) {
    return validationRows > 0 ? block.validation() : block.vectors();
  }

  /** Rows of {@link #queryBlock}. */
  int[] queries(HashBlock block) {
    double share = validationRows > 0 ? MAX_HELD_OUT / (double) validationRows : heldOutShare();
    return between(queryBlock(block), 0, share);
  }

  double numberOf(long id) {
    return RandomStreams.uniform(seed, id);
  }

  private double heldOutShare() {
    return validationRows > 0 || rows < MIN_TO_SPLIT
        ? 0
        : Math.min(LARGEST_HELD_OUT_SHARE, MAX_HELD_OUT / (double) rows);
  }

  private int[] between(RowBlock block, double low, double high) {
    int[] chosen = new int[block.count()];
    int count = 0;
    for (int row = 0; row < chosen.length; row++) {
      double number = numberOf(block.ids()[row]);
      if (number >= low && number < high) {
        chosen[count++] = row;
      }
    }
    return Arrays.copyOf(chosen, count);
  }
}
