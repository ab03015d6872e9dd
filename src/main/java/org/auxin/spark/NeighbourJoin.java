package org.auxin.spark;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.hashing.Batch;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.Encoder;
import org.auxin.hashing.search.Neighbours;
import org.auxin.hashing.search.SearchPlan;
import org.auxin.hashing.search.Shelf;
import org.auxin.math.Backend;
import org.auxin.rounds.RowBlock;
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
  public static JavaRDD<RowBlock> encode(BinaryAutoencoder model, JavaRDD<RowBlock> vectors) {
    return spread(vectors)
        .mapPartitions(
            pieces -> {
              Backend.get().useThreads(TaskContext.get().cpus());
              Encoder encoder = new Encoder(model, Batch.ROWS);
              return lazily(pieces, piece -> Shelf.encode(encoder, piece));
            });
  }

  /**
   * Finds each query's neighbours.
   *
   * @param base vectors if the plan needs them, and otherwise codes
   */
  public static JavaRDD<Neighbours> search(
      SearchPlan plan, JavaRDD<RowBlock> base, JavaRDD<RowBlock> queries) {
    JavaRDD<Held<RowBlock>> shelves = spread(base).map(Held::new);
    int partitions = shelves.getNumPartitions();
    JavaRDD<Held<Asked>> copies =
        queries
            .flatMap(NeighbourJoin::batches)
            .zipWithUniqueId()
            .flatMapToPair(
                batch -> {
                  Held<Asked> asked = new Held<>(new Asked(batch._2(), batch._1()));
                  return IntStream.range(0, partitions)
                      .mapToObj(to -> new Tuple2<>(to, asked))
                      .iterator();
                })
            .partitionBy(new ByNumber(partitions))
            .values();
    return shelves
        .zipPartitions(copies, (pieces, batches) -> answers(plan, pieces, batches))
        .mapToPair(answer -> answer)
        .reduceByKey(
            (first, second) -> merge(first.value, second.value, plan.shortlist()), partitions)
        .flatMap(
            answer -> lazily(List.of(answer._2().value).iterator(), found -> found.best(plan.k())));
  }

  /** A small or gzipped file comes as one partition, which would leave the other cores idle. */
  private static JavaRDD<RowBlock> spread(JavaRDD<RowBlock> pieces) {
    int cores = pieces.context().defaultParallelism();
    return pieces.getNumPartitions() >= cores
        ? pieces
        : pieces.map(Held::new).repartition(cores).map(held -> held.value);
  }

  private static Iterator<RowBlock> batches(RowBlock piece) {
    List<RowBlock> batches = new ArrayList<>();
    for (int from = 0; from < piece.count(); from += Batch.ROWS) {
      RowBlock.Builder batch = new RowBlock.Builder(piece.rows().width());
      for (int row = from; row < Math.min(piece.count(), from + Batch.ROWS); row++) {
        batch.add(piece.ids()[row], piece.rows().row(row), 0);
      }
      batches.add(batch.build());
    }
    return batches.iterator();
  }

  private static Iterator<Tuple2<Long, Held<Neighbours[]>>> answers(
      SearchPlan plan, Iterator<Held<RowBlock>> pieces, Iterator<Held<Asked>> batches) {
    Backend.get().useThreads(TaskContext.get().cpus());
    int width = plan.needsVectors() ? plan.model().width() : Codes.bytesFor(plan.model().bits());
    Shelf shelf = new Shelf(plan, RowBlocks.merge(pieces, width));
    return lazily(
        batches,
        asked ->
            new Tuple2<>(asked.value.number(), new Held<>(shelf.search(asked.value.queries()))));
  }

  private static Held<Neighbours[]> merge(Neighbours[] first, Neighbours[] second, int limit) {
    Neighbours[] merged = new Neighbours[first.length];
    for (int query = 0; query < merged.length; query++) {
      merged[query] = first[query].merge(second[query], limit);
    }
    return new Held<>(merged);
  }

  private static <T, R> Iterator<R> lazily(Iterator<T> items, Function<T, R> function) {
    return StreamSupport.stream(
            Spliterators.spliteratorUnknownSize(items, Spliterator.ORDERED), false)
        .map(function)
        .iterator();
  }
}
