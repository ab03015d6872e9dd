package org.auxin.spark.search;

import java.io.Serializable;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.DeterministicLevel;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.hashing.search.FlatIndex;
import org.auxin.hashing.search.SearchPlan;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Cutoff;
import org.auxin.search.VectorBatch;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.RowBlocks;
import scala.Tuple2;

/**
 * The top-k join. Every batch of queries is shuffled to every partition of the base; a partition
 * loads its codes once and answers batch after batch; the shortlists of a batch are then merged.
 * Nothing is cached and nothing passes through the driver.
 */
public final class NeighbourJoin {
  /** One task merges this many entries of shortlists in about the time of a further stage. */
  private static final double MAX_FOR_ONE_TASK = 1e6;

  private NeighbourJoin() {}

  /** Some queries, and the number under which their answers meet. */
  private record Asked(long number, RowBlock queries) implements Serializable {}

  /** Replaces each vector by the bytes of its code. */
  public static JavaRDD<RowBlock> encode(CodeModel model, JavaRDD<RowBlock> vectors) {
    return Blocks.of(
            RowBlocks.onEveryCore(vectors),
            pieces -> {
              BatchEncoder encoder = model.encoder(VectorBatch.ROWS);
              return Iterators.map(pieces, piece -> FlatIndex.encode(encoder, piece));
            })
        .values();
  }

  /**
   * Finds each query's neighbours.
   *
   * @param base vectors if the plan needs them, and otherwise codes
   * @param count at least the number of queries; if they are few, the result is one partition
   */
  public static Blocks<NeighbourTable> search(
      SearchPlan plan, JavaRDD<RowBlock> base, JavaRDD<RowBlock> queries, double count) {
    Blocks<RowBlock> stored = Blocks.of(RowBlocks.onEveryCore(base));
    int partitions = stored.partitions();
    Blocks<Asked> copies =
        inOrderOfId(queries, plan)
            .mapPartitions(NeighbourJoin::numbered)
            .named("send queries")
            .send(
                asked ->
                    IntStream.range(0, partitions).mapToObj(to -> Map.entry(to, asked)).iterator(),
                partitions,
                Scratch.neverClosed());
    int shortlist = plan.shortlist();
    int k = plan.k();
    boolean reranks = plan.needsVectors();
    int mergers = count * shortlist * partitions <= MAX_FOR_ONE_TASK ? 1 : partitions;
    JavaPairRDD<Long, byte[]> merged =
        JavaPairRDD.fromJavaRDD(
                stored
                    .zipPartitions(copies, (pieces, batches) -> answers(plan, pieces, batches))
                    .named("scan codes")
                    .values())
            .reduceByKey((first, second) -> merge(first, second, shortlist), mergers);
    return Blocks.of(merged.rdd().toJavaRDD())
        .map(answer -> NeighbourTable.unpack(answer._2()))
        .map(found -> reranks ? FlatIndex.reranked(found, k) : found);
  }

  /**
   * Lists meet under the number of their batch, so a batch must hold the same queries whenever it
   * is computed. Rows that come from a shuffle can come in another order the next time.
   */
  private static Blocks<RowBlock> inOrderOfId(JavaRDD<RowBlock> queries, SearchPlan plan) {
    if (queries.rdd().outputDeterministicLevel().equals(DeterministicLevel.DETERMINATE())) {
      return Blocks.of(queries);
    }
    int width = plan.model().width();
    return Blocks.of(RowBlocks.spread(queries))
        .perPartition((partition, pieces) -> RowBlocks.joined(pieces, width));
  }

  /** A partition's batches of queries, numbered with the partition in the high half. */
  private static Iterator<Asked> numbered(int partition, Iterator<RowBlock> pieces) {
    AtomicLong numbers = new AtomicLong((long) partition << Integer.SIZE);
    return Iterators.map(
        Iterators.flatMap(pieces, NeighbourJoin::batches),
        batch -> new Asked(numbers.getAndIncrement(), batch));
  }

  private static Iterator<RowBlock> batches(RowBlock piece) {
    return Iterators.map(
        Iterators.starts(piece.count(), VectorBatch.ROWS),
        from ->
            piece.copy(
                IntStream.range(from, Math.min(piece.count(), from + VectorBatch.ROWS)).toArray()));
  }

  private static Iterator<Tuple2<Long, byte[]>> answers(
      SearchPlan plan, Iterator<RowBlock> pieces, Iterator<Asked> batches) {

    int width = plan.needsVectors() ? plan.model().width() : Codes.bytesFor(plan.model().bits());
    FlatIndex index = new FlatIndex(plan, RowBlocks.joined(pieces, width));
    return Iterators.map(
        batches, asked -> new Tuple2<>(asked.number(), index.search(asked.queries()).pack()));
  }

  private static byte[] merge(byte[] first, byte[] second, int limit) {
    return NeighbourTable.unpack(first)
        .merge(NeighbourTable.unpack(second), Cutoff.nearest(limit))
        .pack();
  }
}
