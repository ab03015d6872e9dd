package org.auxin.spark;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.DeterministicLevel;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.hashing.search.FlatIndex;
import org.auxin.hashing.search.SearchPlan;
import org.auxin.math.Backend;
import org.auxin.rounds.RowBlock;
import org.auxin.search.Neighbours;
import org.auxin.search.VectorBatch;
import scala.Tuple2;

/**
 * The top-k join. Every batch of queries is shuffled to every partition of the base; a partition
 * loads its codes once and answers batch after batch; the shortlists of a batch are then merged.
 * Nothing is cached and nothing passes through the driver.
 */
public final class NeighbourJoin {
  private NeighbourJoin() {}

  /** Some queries, and the number under which their answers meet. */
  private record Asked(long number, RowBlock queries) implements Serializable {}

  /** Replaces each vector by the bytes of its code. */
  public static JavaRDD<RowBlock> encode(CodeModel model, JavaRDD<RowBlock> vectors) {
    return RowBlocks.onEveryCore(vectors)
        .mapPartitions(
            pieces -> {
              Backend.get().useThreads(TaskContext.get().cpus());
              BatchEncoder encoder = model.encoder(VectorBatch.ROWS);
              return Iterators.map(pieces, piece -> FlatIndex.encode(encoder, piece));
            });
  }

  /**
   * Finds each query's neighbours.
   *
   * @param base vectors if the plan needs them, and otherwise codes
   */
  public static JavaRDD<Neighbours> search(
      SearchPlan plan, JavaRDD<RowBlock> base, JavaRDD<RowBlock> queries) {
    JavaRDD<JavaSerialized<RowBlock>> shelves =
        RowBlocks.onEveryCore(base).map(JavaSerialized::new);
    int partitions = shelves.getNumPartitions();
    JavaRDD<JavaSerialized<Asked>> copies =
        inOrderOfId(queries, plan)
            .flatMap(NeighbourJoin::batches)
            .zipWithUniqueId()
            .flatMapToPair(
                batch -> {
                  JavaSerialized<Asked> asked =
                      new JavaSerialized<>(new Asked(batch._2(), batch._1()));
                  return IntStream.range(0, partitions)
                      .mapToObj(to -> new Tuple2<>(to, asked))
                      .iterator();
                })
            .partitionBy(new IdentityPartitioner(partitions))
            .values();
    return shelves
        .zipPartitions(copies, (pieces, batches) -> answers(plan, pieces, batches))
        .mapToPair(answer -> answer)
        .reduceByKey(
            (first, second) -> merge(first.value, second.value, plan.shortlist()), partitions)
        .flatMap(
            answer ->
                Iterators.map(
                    List.of(answer._2().value).iterator(), found -> found.best(plan.k())));
  }

  /**
   * Lists meet under the number of their batch, so a batch must hold the same queries whenever it
   * is computed. Rows that come from a shuffle can come in another order the next time.
   */
  private static JavaRDD<RowBlock> inOrderOfId(JavaRDD<RowBlock> queries, SearchPlan plan) {
    if (queries.rdd().outputDeterministicLevel().equals(DeterministicLevel.DETERMINATE())) {
      return queries;
    }
    int width = plan.model().width();
    return RowBlocks.spread(queries)
        .mapPartitions(
            pieces ->
                List.of(RowBlocks.merge(Iterators.map(pieces, JavaSerialized::new), width))
                    .iterator());
  }

  private static Iterator<RowBlock> batches(RowBlock piece) {
    List<RowBlock> batches = new ArrayList<>();
    for (int from = 0; from < piece.count(); from += VectorBatch.ROWS) {
      RowBlock.Builder batch = new RowBlock.Builder(piece.rows().width());
      for (int row = from; row < Math.min(piece.count(), from + VectorBatch.ROWS); row++) {
        batch.add(piece.ids()[row], piece.rows().row(row), 0);
      }
      batches.add(batch.build());
    }
    return batches.iterator();
  }

  private static Iterator<Tuple2<Long, JavaSerialized<Neighbours[]>>> answers(
      SearchPlan plan,
      Iterator<JavaSerialized<RowBlock>> pieces,
      Iterator<JavaSerialized<Asked>> batches) {
    Backend.get().useThreads(TaskContext.get().cpus());
    int width = plan.needsVectors() ? plan.model().width() : Codes.bytesFor(plan.model().bits());
    FlatIndex index = new FlatIndex(plan, RowBlocks.merge(pieces, width));
    return Iterators.map(
        batches,
        asked ->
            new Tuple2<>(
                asked.value.number(), new JavaSerialized<>(index.search(asked.value.queries()))));
  }

  private static JavaSerialized<Neighbours[]> merge(
      Neighbours[] first, Neighbours[] second, int limit) {
    Neighbours[] merged = new Neighbours[first.length];
    for (int query = 0; query < merged.length; query++) {
      merged[query] = first[query].merge(second[query], limit);
    }
    return new JavaSerialized<>(merged);
  }
}
