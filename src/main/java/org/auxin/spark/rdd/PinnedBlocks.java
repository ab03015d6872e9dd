package org.auxin.spark.rdd;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.auxin.rounds.Block;

/**
 * Blocks whose rows are known by their places. Spark computes a lost cached block again in whatever
 * order its input then has, and tells nobody. So the blocks' fingerprints are noted when they are
 * first cached, and every later read is held to them.
 *
 * @param blocks the checked blocks; a task that meets another throws {@link ChangedRowsException}
 * @param cache what holds them, for an early release
 */
public record PinnedBlocks<T extends Block>(Blocks<T> blocks, Blocks<?> cache) {
  /**
   * Caches the blocks, in one job.
   *
   * @param side names them in Spark's UI and in the error, such as "the base"
   * @param remedy the last sentence of the error
   */
  public static <T extends Block> PinnedBlocks<T> of(
      Blocks<T> source, Scratch scratch, String side, String remedy) {
    Blocks<CachedBlock<T>> cache = source.map(CachedBlock::of).cache(side, scratch);
    List<List<Long>> first =
        cache
            .map(CachedBlock::fingerprint)
            .perPartition((partition, own) -> Iterators.toList(own))
            .collect();
    Shared<List<List<Long>>> shared = Shared.of(source.context(), first, scratch);
    return new PinnedBlocks<>(
        cache.mapPartitions(
            (partition, own) -> checked(own, shared.get().get(partition).iterator(), side, remedy)),
        cache);
  }

  /** Each block is checked before it is handed on, since a reader may stop before the end. */
  private static <T extends Block> Iterator<T> checked(
      Iterator<CachedBlock<T>> blocks, Iterator<Long> expected, String side, String remedy) {
    Iterator<T> known =
        Iterators.map(
            expected,
            fingerprint -> {
              CachedBlock<T> cached = blocks.hasNext() ? blocks.next() : null;
              if (cached == null || cached.fingerprint() != fingerprint) {
                throw new ChangedRowsException(side, remedy);
              }
              return cached.block();
            });
    return Iterators.then(
        known,
        () -> {
          if (blocks.hasNext()) {
            throw new ChangedRowsException(side, remedy);
          }
          return Collections.emptyIterator();
        });
  }
}
