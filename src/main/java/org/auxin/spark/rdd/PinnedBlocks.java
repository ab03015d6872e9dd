package org.auxin.spark.rdd;

import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.stream.LongStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.auxin.rounds.Block;

/**
 * Blocks whose rows are known by their places. Spark computes a lost cached block again in whatever
 * order its input then has, and tells nobody. So the blocks' fingerprints are noted when they are
 * first cached, and every later read is held to them.
 *
 * @param blocks the checked blocks; a task that meets another throws {@link ChangedRowsException}
 * @param cache what holds them, for an early release
 */
public record PinnedBlocks<T extends Block>(JavaRDD<JavaSerialized<T>> blocks, JavaRDD<?> cache) {
  /**
   * Caches the blocks, in one job.
   *
   * @param side names them in the error, such as "the base"
   * @param remedy the last sentence of the error
   */
  public static <T extends Block> PinnedBlocks<T> of(
      JavaRDD<JavaSerialized<T>> source, Scratch scratch, String side, String remedy) {
    JavaRDD<JavaSerialized<CachedBlock<T>>> cache =
        scratch.cache(
            source.map(
                block ->
                    new JavaSerialized<>(
                        new CachedBlock<>(block.value, block.value.fingerprint()))));
    long[][] first =
        cache
            .mapPartitions(
                own -> {
                  LongStream.Builder fingerprints = LongStream.builder();
                  own.forEachRemaining(block -> fingerprints.add(block.value.fingerprint()));
                  return List.of(fingerprints.build().toArray()).iterator();
                })
            .collect()
            .toArray(long[][]::new);
    Broadcast<long[][]> shared =
        scratch.broadcast(JavaSparkContext.fromSparkContext(source.context()), first);
    return new PinnedBlocks<>(
        cache.mapPartitionsWithIndex(
            (partition, own) -> checked(own, shared.value()[partition], side, remedy), false),
        cache);
  }

  /** Each block is checked before it is handed on, since a reader may stop before the end. */
  private static <T extends Block> Iterator<JavaSerialized<T>> checked(
      Iterator<JavaSerialized<CachedBlock<T>>> blocks,
      long[] expected,
      String side,
      String remedy) {
    return new Iterator<>() {
      private int place;

      @Override
      public boolean hasNext() {
        boolean more = place < expected.length;
        if (blocks.hasNext() != more) {
          throw new ChangedRowsException(side, remedy);
        }
        return more;
      }

      @Override
      public JavaSerialized<T> next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        CachedBlock<T> cached = blocks.next().value;
        if (cached.fingerprint() != expected[place++]) {
          throw new ChangedRowsException(side, remedy);
        }
        return new JavaSerialized<>(cached.block());
      }
    };
  }
}
