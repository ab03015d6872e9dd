package org.auxin.job.network;

import java.util.Arrays;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.math.Row;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.RowBlocks;

/** Brings a bounded sample of rows to the driver. */
final class RowSample {
  private RowSample() {}

  /** About so many rows, chosen by their ids alone, and cut to their leading features. */
  static RowBlock draw(JavaRDD<RowBlock> pieces, int rows, int width) {
    return draw(pieces, count(pieces), rows, width);
  }

  static long count(JavaRDD<RowBlock> pieces) {
    return pieces.map(piece -> (long) piece.count()).fold(0L, Long::sum);
  }

  /** The same for pieces whose rows have been counted. */
  static RowBlock draw(JavaRDD<RowBlock> pieces, long total, int rows, int width) {
    double share = (double) rows / (double) total;
    return RowBlocks.joined(
        Blocks.of(pieces)
            .map(
                piece ->
                    leading(share >= 1 ? piece : HoldOut.of(share, 0).validation(piece), width))
            .collect()
            .iterator(),
        width);
  }

  private static RowBlock leading(RowBlock block, int width) {
    if (block.rows().width() == width) {
      return block;
    }
    RowBlock.Builder cut = new RowBlock.Builder(width);
    for (int row = 0; row < block.count(); row++) {
      Row.Sparse all = block.rows().row(row).sparse();
      int kept = (int) Arrays.stream(all.columns()).filter(column -> column < width).count();
      cut.add(
          block.ids()[row],
          new Row.Sparse(
              width, Arrays.copyOf(all.columns(), kept), Arrays.copyOf(all.values(), kept)),
          block.label(row));
    }
    return cut.build();
  }
}
