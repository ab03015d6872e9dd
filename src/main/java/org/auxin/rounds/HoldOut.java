package org.auxin.rounds;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import org.auxin.math.RandomStreams;

/**
 * Chooses the rows that are set aside for validation. A hash of its id gives each row a number in
 * [0, 1), and those below {@code share} are held out, so the choice is the same for any partition
 * count.
 *
 * @param key the key of the hash
 */
public record HoldOut(double share, long key) implements Serializable {
  /** A hold-out whose random numbers serve no other purpose in a run with this seed. */
  public static HoldOut of(double share, long seed) {
    return new HoldOut(share, RandomStreams.of(seed, "hold-out").nextLong());
  }

  /**
   * The held-out rows when labels are few and all on the driver, as a graph's are. Each class gives
   * the same share, rounded down, so that it keeps a row to train on.
   *
   * @param shuffled the rows to choose from, in random order
   * @param labels the class of every row, from 0 to {@code classes - 1}
   */
  public static BitSet stratified(double share, int[] shuffled, int[] labels, int classes) {
    BitSet held = new BitSet();
    int[] seen = new int[classes];
    for (int row : shuffled) {
      int before = seen[labels[row]]++;
      held.set(row, (int) ((before + 1) * share) != (int) (before * share));
    }
    return held;
  }

  /** The places in the block of the rows that are held out. */
  public int[] validationRows(RowBlock block) {
    return between(block, 0, share);
  }

  /** The places of the other rows, or of as many as make up {@code sample} of all rows. */
  public int[] trainingRows(RowBlock block, double sample) {
    return between(block, share, share + sample);
  }

  /** A copy of the rows that are held out. */
  public RowBlock validation(RowBlock block) {
    return block.where(id -> RandomStreams.uniform(key, id) < share);
  }

  /** The block's rows, divided. A block that has spilled cannot be read afterwards. */
  public Shard split(RowBlock block) {
    if (share == 0) {
      return new Shard(block);
    }
    Shard divided =
        new Shard(block.where(id -> RandomStreams.uniform(key, id) >= share), validation(block));
    block.release();
    return divided;
  }

  private int[] between(RowBlock block, double low, double high) {
    int[] chosen = new int[block.count()];
    int count = 0;
    for (int row = 0; row < chosen.length; row++) {
      double number = RandomStreams.uniform(key, block.id(row));
      if (number >= low && number < high) {
        chosen[count++] = row;
      }
    }
    return Arrays.copyOf(chosen, count);
  }
}
