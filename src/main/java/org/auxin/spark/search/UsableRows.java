package org.auxin.spark.search;

import java.util.stream.IntStream;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Metric;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.RowBlocks;

/**
 * A side without its blank rows: those that were read as null or empty, and those of zeros where
 * the metric gives them no distance.
 *
 * @param ids those of all rows, blank or not
 * @param count the rows that are not blank
 */
public record UsableRows(Vectors rows, Blocks<long[]> ids, long count, long blank) {
  /** Counts some cached rows. */
  public static UsableRows of(Vectors all, SearchContext job) {
    boolean zeros = all.metric() == Metric.COSINE || all.metric() == Metric.JACCARD;
    long[] counts =
        job.phase(
            "read",
            () ->
                all.pieces()
                    .map(piece -> new long[] {usable(piece, zeros).length, piece.count()})
                    .reduce(
                        (first, second) -> new long[] {first[0] + second[0], first[1] + second[1]})
                    .orElse(new long[2]));
    return new UsableRows(
        counts[0] == counts[1]
            ? all
            : all.derived(all.pieces().map(piece -> piece.copy(usable(piece, zeros)))),
        all.pieces().map(RowBlock::ids),
        counts[0],
        counts[1] - counts[0]);
  }

  public UsableRows with(Vectors converted) {
    return new UsableRows(converted, ids, count, blank);
  }

  private static int[] usable(RowBlock piece, boolean zeros) {
    return IntStream.range(0, piece.count())
        .filter(
            row ->
                piece.labels()[row] != RowBlocks.BLANK
                    && !(zeros && piece.rows().row(row).isZero()))
        .toArray();
  }
}
