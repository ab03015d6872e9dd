package org.auxin.sql.nearest;

import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Metric;
import org.auxin.spark.rdd.JavaSerialized;
import org.auxin.spark.rdd.PinnedBlocks;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.search.Vectors;

/**
 * One input of a join, cut into cached chunks that every later read is held to.
 *
 * @param name as in messages, such as "the base"
 */
record ChunkedSide(JavaRDD<JavaSerialized<RowChunk>> chunks, VectorKinds kinds, String name) {
  private static final String REMEDY =
      "Sampling, limits and random values can cause this. Write that side of the NEAREST BY join to a table or checkpoint it, and join that.";

  static ChunkedSide of(JavaRDD<JavaSerialized<RowChunk>> source, String name, Scratch scratch) {
    JavaRDD<JavaSerialized<RowChunk>> chunks =
        PinnedBlocks.of(source, scratch, name, REMEDY).blocks();
    VectorKinds kinds =
        chunks
            .map(chunk -> new JavaSerialized<>(chunk.value.kinds()))
            .fold(
                new JavaSerialized<>(VectorKinds.NONE),
                (first, second) -> new JavaSerialized<>(first.value.and(second.value)))
            .value;
    return new ChunkedSide(chunks, kinds, name);
  }

  /** Some of each chunk's blocks of vectors, without the empty ones. */
  JavaRDD<JavaSerialized<RowBlock>> blocks(Function<RowChunk, List<RowBlock>> chosen) {
    return chunks.flatMap(
        chunk ->
            chosen.call(chunk.value).stream()
                .filter(block -> block.count() > 0)
                .map(JavaSerialized::new)
                .iterator());
  }

  /** The vectors that a search can take. */
  Vectors regular(Metric metric) {
    return new Vectors(
        blocks(chunk -> List.of(chunk.vectors())).map(block -> block.value),
        kinds.maxWidth(),
        metric,
        name,
        false);
  }
}
