package org.auxin.job.covariance;

import java.io.Serializable;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.covariance.RowMoments;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.JobNames;

/** Adds up the moments of rows where they lie, in one pass that caches and shuffles no row. */
public final class MomentSums {
  private static final int FAN_IN = 4;

  private MomentSums() {}

  /** The moments of the rows that are kept for training, and of those that are held out. */
  public record Split(RowMoments training, RowMoments held) implements Serializable {}

  /** Sums on up to so many tasks, whose results are pooled in a tree, in a fixed order. */
  public static Split of(JavaRDD<RowBlock> pieces, int width, HoldOut holdOut, int tasks) {
    Blocks<Split> parts =
        Blocks.of(pieces.getNumPartitions() == 0 ? pieces : pieces.coalesce(tasks))
            .perPartition(
                (partition, blocks) -> {
                  Split sums = empty(width);
                  blocks.forEachRemaining(
                      block -> {
                        sums.training.add(block.rows(), holdOut.trainingRows(block, 1));
                        sums.held.add(block.rows(), holdOut.validationRows(block));
                      });
                  return sums;
                });
    return JobNames.during(
        pieces.context(),
        "sum moments",
        () -> parts.reduce(MomentSums::add, FAN_IN, 1).orElseGet(() -> empty(width)));
  }

  private static Split add(Split sums, Split more) {
    sums.training.add(more.training);
    sums.held.add(more.held);
    return sums;
  }

  private static Split empty(int width) {
    return new Split(new RowMoments(width), new RowMoments(width));
  }
}
