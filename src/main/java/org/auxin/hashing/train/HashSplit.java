package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.Map;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.jspecify.annotations.Nullable;

/**
 * Which rows are held out, and which make up the sample that the start is computed on.
 *
 * @param rows the rows of all partitions
 * @param validationRows the user's validation queries; if there are any, no row is held out
 * @param fence leaves out the {@code outliers}; null if there are none
 */
record HashSplit(
    long seed, long rows, long validationRows, @Nullable OutlierFence fence, long outliers)
    implements Serializable {
  private static final double MAX_HELD_OUT = 2000;
  private static final double LARGEST_HELD_OUT_SHARE = 0.05;
  private static final double SAMPLE_ROWS = 65_536;

  /** With fewer rows than this, holding any out would cost more than it could tell. */
  private static final int MIN_TO_SPLIT = 100;

  int[] training(RowBlock block) {
    return inside(block, holdOut().trainingRows(block, 1));
  }

  /** Training rows: all of a small data set, and a bounded number of a large one. */
  int[] sample(RowBlock block) {
    return training(block, SAMPLE_ROWS);
  }

  /** The block's share of about {@code count} training rows. */
  int[] training(RowBlock block, double count) {
    return inside(block, holdOut().trainingRows(block, count / (double) rows));
  }

  RowBlock queryBlock(Shard block) {
    return validationRows > 0 ? block.validation() : block.training();
  }

  /** Rows of {@link #queryBlock}. */
  int[] queries(Shard block) {
    double share = validationRows > 0 ? MAX_HELD_OUT / (double) validationRows : heldOutShare();
    return inside(queryBlock(block), new HoldOut(share, seed).validationRows(queryBlock(block)));
  }

  double numberOf(long id) {
    return RandomStreams.uniform(seed, id);
  }

  /** The figures for metrics.json. */
  Map<String, Double> summary() {
    Map<String, Double> summary = new LinkedHashMap<>();
    summary.put("rows", (double) rows);
    if (outliers > 0) {
      summary.put(HashConfig.OUTLIERS, (double) outliers);
    }
    return summary;
  }

  Bundle toBundle() {
    Bundle bundle = new Bundle().put("split", new long[] {seed, rows, validationRows});
    return fence == null
        ? bundle
        : bundle
            .put("fence.centre", fence.centre())
            .putNumber("fence.squaredRadius", fence.squaredRadius())
            .putCount("outliers", outliers);
  }

  static HashSplit of(Bundle saved) {
    long[] split = saved.longs("split");
    if (!saved.has("outliers")) {
      return new HashSplit(split[0], split[1], split[2], null, 0);
    }
    OutlierFence fence =
        new OutlierFence(saved.doubles("fence.centre"), saved.number("fence.squaredRadius"));
    return new HashSplit(split[0], split[1], split[2], fence, saved.count("outliers"));
  }

  private int[] inside(RowBlock block, int[] chosen) {
    return fence == null ? chosen : fence.inside(block.rows(), chosen);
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
