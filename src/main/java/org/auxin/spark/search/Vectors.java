package org.auxin.spark.search;

import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.error.UserException;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Metric;
import org.auxin.search.SearchRows;
import org.auxin.search.VectorBlock;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.PinnedBlocks;
import org.auxin.spark.rdd.Scratch;
import org.jspecify.annotations.Nullable;

/**
 * One side of a join, as it was read.
 *
 * @param side names it in messages, such as "the base"
 * @param followsOrder whether the ids are positions that depend on the order of the input
 * @param freeing frees the rows' cache early; null if they are not cached
 * @param attributes what the search's conditions know of the rows, if it has any
 * @param sparse whether the rows are searched by their non-zeros, and are all in that form
 */
public record Vectors(
    Blocks<RowBlock> pieces,
    int width,
    Metric metric,
    String side,
    boolean followsOrder,
    @Nullable Runnable freeing,
    @Nullable AttributeTable attributes,
    boolean sparse) {
  public Vectors(
      Blocks<RowBlock> pieces, int width, Metric metric, String side, boolean followsOrder) {
    this(pieces, width, metric, side, followsOrder, null, null, false);
  }

  /** The same rows in other partitions. */
  Vectors moved(UnaryOperator<JavaRDD<RowBlock>> move) {
    return derived(Blocks.of(move.apply(pieces.values())));
  }

  /** Rows that are made from these in one cheap step, and so need no cache of their own. */
  Vectors derived(Blocks<RowBlock> rows) {
    return new Vectors(rows, width, metric, side, followsOrder, freeing, attributes, sparse);
  }

  /** Other rows of the same kind, which are not cached. */
  Vectors like(Blocks<RowBlock> rows) {
    return new Vectors(rows, width, metric, side, false, null, attributes, sparse);
  }

  public Vectors under(@Nullable AttributeTable table) {
    return new Vectors(pieces, width, metric, side, followsOrder, freeing, table, sparse);
  }

  /** The rows for several passes, all of which see each row under the same id. */
  public Vectors cached(SearchContext job) {
    return freeing != null ? this : cached(job, job.scratch(), true);
  }

  /**
   * The same for several searches, none of which frees them. They stay as long as the job's result.
   */
  public Vectors kept(SearchContext job) {
    return cached(job, job.results(), false);
  }

  private Vectors cached(SearchContext job, Scratch scratch, boolean freeable) {
    PinnedBlocks<RowBlock> pinned =
        followsOrder
            ? job.phase(
                "read",
                () ->
                    PinnedBlocks.of(
                        pieces,
                        scratch,
                        side,
                        "Positions cannot name such rows: give them a column id."))
            : null;
    Blocks<RowBlock> rows =
        pinned == null ? pieces.map(piece -> piece).cache(side, scratch) : pinned.blocks();
    Blocks<?> cache = pinned == null ? rows : pinned.cache();
    return new Vectors(
        rows, width, metric, side, false, freeable ? cache::release : () -> {}, attributes, sparse);
  }

  public static UserException noRows(String side) {
    return UserException.of("There are no vectors in %s. Check the input and any filter.", side);
  }

  /** Refuses an id that names two rows. */
  public void requireDistinctIds(SearchContext job) {
    job.phase("read", () -> VectorStatistics.of(this, 0, 0)).requireDistinctIds(this, job);
  }

  /** Frees the cache before the job ends. */
  void release() {
    if (freeing != null) {
      freeing.run();
    }
  }

  /** The cached rows but for those that a table has. */
  public Vectors without(AttributeTable table) {
    return derived(
        table.attach(
            pieces,
            RowBlock::ids,
            (piece, found) ->
                piece.copy(
                    IntStream.range(0, piece.count())
                        .filter(row -> found.size(row) == 0)
                        .toArray())));
  }

  /** So many of the rows, as a side of their own. */
  public Vectors sampled(long key, int size, String name) {
    return new Vectors(
        Blocks.of(pieces.context(), List.of(sample(key, size).block()), 1),
        width,
        metric,
        name,
        false,
        null,
        attributes,
        sparse);
  }

  /** So many of the rows in random order, without their attributes. */
  SearchRows sample(long key, int size) {
    int features = width;
    return pieces
        .map(piece -> new SearchRows(piece, null).sample(key, size))
        .reduce(
            (first, second) ->
                SearchRows.joined(List.of(first, second), features).sample(key, size))
        .orElseGet(() -> SearchRows.joined(List.of(), features));
  }

  /** The rows with their attributes. */
  Blocks<SearchRows> rows() {
    return attributes == null
        ? pieces.map(piece -> new SearchRows(piece, null))
        : attributes.attach(pieces, RowBlock::ids, SearchRows::new);
  }

  /** The rows as floats, with their attributes. */
  Blocks<VectorBlock> blocks() {
    return attributes == null
        ? blocks(0, 0, 1)
        : attributes.attach(blocks(0, 0, 1), VectorBlock::ids, VectorBlock::under);
  }

  /** Some of the rows, which the driver holds, with their attributes. */
  VectorBlock attach(VectorBlock some) {
    return attributes == null ? some : some.under(attributes.of(some.ids));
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
