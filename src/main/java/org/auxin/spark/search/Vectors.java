package org.auxin.spark.search;

import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.error.UserException;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.PinnedBlocks;
import org.jspecify.annotations.Nullable;

/**
 * One side of a join, as it was read.
 *
 * @param side names it in messages, such as "the base"
 * @param followsOrder whether the ids are positions that depend on the order of the input
 */
public record Vectors(
    Blocks<RowBlock> pieces,
    int width,
    Metric metric,
    String side,
    boolean followsOrder,
    @Nullable Blocks<?> cache) {
  public Vectors(
      Blocks<RowBlock> pieces, int width, Metric metric, String side, boolean followsOrder) {
    this(pieces, width, metric, side, followsOrder, null);
  }

  /** The same rows in other partitions. */
  Vectors moved(UnaryOperator<JavaRDD<RowBlock>> move) {
    return new Vectors(
        Blocks.of(move.apply(pieces.values())), width, metric, side, followsOrder, cache);
  }

  /** The rows for several passes, all of which see each row under the same id. */
  Vectors cached(SearchContext job) {

    if (!followsOrder) {
      Blocks<RowBlock> cache = pieces.cache(side, job.scratch());
      return new Vectors(cache, width, metric, side, false, cache);
    }
    PinnedBlocks<RowBlock> pinned =
        job.phase(
            "read",
            () ->
                PinnedBlocks.of(
                    pieces,
                    job.scratch(),
                    side,
                    "Positions cannot name such rows: give them a column id."));
    return new Vectors(pinned.blocks(), width, metric, side, false, pinned.cache());
  }

  public static UserException noRows(String side) {
    return UserException.of("There are no vectors in %s. Check the input and any filter.", side);
  }

  /** Frees the cache before the job ends. */
  void release() {
    if (cache != null) {
      cache.release();
    }
  }

  Blocks<VectorBlock> blocks() {
    return blocks(0, 0, 1);
  }

  /**
   * The rows whose random numbers from 0 to 1, which a key draws from their ids, lie in a range.
   */
  Blocks<VectorBlock> blocks(long key, double from, double to) {
    Metric measure = metric;
    String name = side;
    return pieces.flatMap(
        piece -> {
          IntPredicate chosen =
              row -> {
                double number = RandomStreams.uniform(key, piece.ids()[row]);
                return number >= from && number < to;
              };
          return VectorBlock.cut(
              piece, IntStream.range(0, piece.count()).filter(chosen).toArray(), measure, name);
        });
  }
}
