package org.auxin.sql.nearest;

import java.util.List;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Metric;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.PinnedBlocks;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.search.Vectors;

/**
 * One input of a join, cut into cached chunks that every later read is held to.
 *
 * @param name as in messages, such as "the base"
 */
record ChunkedSide(Blocks<RowChunk> chunks, VectorKinds kinds, String name) {
  private static final String REMEDY =
      "Sampling, limits and random values can cause this. Write that side of the NEAREST BY join to a table or checkpoint it, and join that.";

  static ChunkedSide of(Blocks<RowChunk> source, String name, Scratch scratch) {
    Blocks<RowChunk> chunks = PinnedBlocks.of(source, scratch, name, REMEDY).blocks();
    return new ChunkedSide(
        chunks,
        chunks.map(RowChunk::kinds).reduce(VectorKinds::and).orElse(VectorKinds.NONE),
        name);
  }

  /** Some of each chunk's blocks of vectors, without the empty ones. */
  Blocks<RowBlock> blocks(Blocks.Step<RowChunk, List<RowBlock>> chosen) {
    return chunks.flatMap(
        chunk -> chosen.of(chunk).stream().filter(block -> block.count() > 0).iterator());
  }

  /** The vectors that a search can take. */
  Vectors regular(Metric metric) {
    return new Vectors(
        blocks(chunk -> List.of(chunk.vectors())), kinds.maxWidth(), metric, name, false);
  }
}
