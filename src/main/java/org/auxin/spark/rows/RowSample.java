package org.auxin.spark.rows;

import java.io.Serializable;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rdd.Blocks;

/**
 * A bounded sample of rows. A hash of its id decides about each row, so the sample does not depend
 * on how the input is split.
 *
 * @param rows the rows of the whole input
 * @param share 1 if all are kept
 */
public record RowSample(long rows, double share, long key) implements Serializable {
  /** Counts the rows, to keep about as many as stay within both limits. */
  public static RowSample of(JavaRDD<RowBlock> pieces, long maxRows, long maxBytes, long seed) {
    long[] size =
        Blocks.of(pieces)
            .map(piece -> new long[] {piece.count(), piece.rows().bytes()})
            .reduce((a, b) -> new long[] {a[0] + b[0], a[1] + b[1]})
            .orElse(new long[2]);
    double share =
        Math.min((double) maxRows / (double) size[0], (double) maxBytes / (double) size[1]);
    return new RowSample(
        size[0], Math.min(1, share), RandomStreams.of(seed, "row sample").nextLong());
  }

  public JavaRDD<RowBlock> from(JavaRDD<RowBlock> pieces) {
    return share == 1 ? pieces : pieces.map(new HoldOut(share, key)::validation);
  }
}
