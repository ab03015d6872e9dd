package org.auxin.spark.search;

import java.io.Serializable;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.rounds.RowBlock;
import org.auxin.search.sparse.TermCounts;
import org.auxin.search.sparse.TextFeatures;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Shared;

/** Brings the sides of a search into sparse form. */
public final class SparseSides {
  /** Narrower or fuller rows are searched sooner by matrix products. */
  private static final int MIN_WIDTH = 1024;

  private static final double MAX_DENSITY = 0.05;

  /** The most n-grams whose counts are kept. */
  private static final long MAX_TERMS = 1 << 22;

  private SparseSides() {}

  /** Whether rows of this width can be sparse enough for it to pay. */
  public static boolean isWide(int width) {
    return width >= MIN_WIDTH;
  }

  /** Whether few enough of some cached rows' values are not zero. */
  public static boolean areSparse(Vectors rows) {
    double most = MAX_DENSITY * rows.width();
    return rows.pieces()
            .map(
                piece ->
                    IntStream.range(0, piece.count())
                        .mapToLong(
                            row -> piece.rows().row(row).sparse().columns().length - (long) most)
                        .sum())
            .reduce(Long::sum)
            .orElse(0L)
        < 0;
  }

  /** The rows' non-zeros. */
  public static Vectors of(Vectors rows) {
    return converted(rows, rows.width(), () -> row -> row);
  }

  /** The sets of the rows' non-zero columns, for MinHash. */
  public static Vectors sets(Vectors rows) {
    return converted(rows, TextFeatures.WIDTH, () -> TextFeatures::set);
  }

  /** Weights the counts of n-grams in some cached sides by TF-IDF, among the rows of them all. */
  public static List<Vectors> weighted(List<Vectors> sides, long rows, SearchContext job) {
    Blocks<RowBlock> all = sides.stream().map(Vectors::pieces).reduce(Blocks::union).orElseThrow();
    int partitions = job.context().defaultParallelism();
    Blocks<TermCounts> counts =
        all.perPartition((partition, pieces) -> TermCounts.of(pieces))
            .send(some -> some.split(partitions), partitions, job.passing())
            .perPartition((partition, some) -> TermCounts.sum(some).atLeast(2))
            .cache("counts of n-grams", job.passing());
    long least = 2;
    while (atLeast(counts, least)
            .map(some -> (long) some.columns().length)
            .reduce(Long::sum)
            .orElseThrow()
        > MAX_TERMS) {
      least *= 2;
    }
    if (least > 2) {
      job.note(
          "There are so many n-grams that those of fewer than %,d rows all count as equally rare.",
          least);
    }
    Shared<TermCounts> shared =
        job.share(TermCounts.sum(atLeast(counts, least).collect().iterator()));
    job.passing().free();
    return sides.stream()
        .map(side -> converted(side, side.width(), () -> shared.get().weighting(rows)))
        .toList();
  }

  private static Blocks<TermCounts> atLeast(Blocks<TermCounts> counts, long rows) {
    return counts.map(some -> some.atLeast(rows));
  }

  /** Gives a task its function from a row to another. */
  private interface Conversion extends Supplier<UnaryOperator<Row.Sparse>>, Serializable {}

  private static Vectors converted(Vectors rows, int width, Conversion conversion) {
    Blocks<RowBlock> pieces =
        rows.pieces()
            .mapPartitions(
                (partition, own) -> {
                  UnaryOperator<Row.Sparse> convert = conversion.get();
                  return Iterators.map(
                      own,
                      piece -> {
                        Rows.Builder converted = new Rows.Builder(width);
                        for (int row = 0; row < piece.count(); row++) {
                          converted.add(convert.apply(piece.rows().row(row).sparse()));
                        }
                        return new RowBlock(piece.ids(), converted.build(), piece.labels());
                      });
                });
    return new Vectors(
        pieces,
        width,
        rows.metric(),
        rows.side(),
        rows.followsOrder(),
        rows.freeing(),
        rows.attributes(),
        true);
  }
}
