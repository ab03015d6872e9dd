package org.auxin.spark.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.DeterministicLevel;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.hashing.search.FlatIndex;
import org.auxin.hashing.search.SearchPlan;
import org.auxin.math.Backend;
import org.auxin.rounds.RowBlock;
import org.auxin.search.VectorBatch;
import org.auxin.search.flat.Neighbours;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.JavaSerialized;
import org.auxin.spark.rdd.QuickRdds;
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
   * @param count at least the number of queries; if they are few, the result is one partition
   */
  public static JavaRDD<Neighbours> search(
      SearchPlan plan, JavaRDD<RowBlock> base, JavaRDD<RowBlock> queries, double count) {
    JavaRDD<RowBlock> stored = RowBlocks.onEveryCore(base);
    int partitions = stored.getNumPartitions();
    JavaRDD<Asked> copies =
        QuickRdds.send(
            QuickRdds.mapPartitions(
                inOrderOfId(queries, plan), pieces -> toEach(pieces, partitions)),
            partitions);
    int shortlist = plan.shortlist();
    int k = plan.k();
    int mergers = count * shortlist * partitions <= MAX_FOR_ONE_TASK ? 1 : partitions;
    JavaPairRDD<Long, byte[]> merged =
        JavaPairRDD.fromJavaRDD(
                QuickRdds.zipPartitions(
                    stored, copies, (pieces, batches) -> answers(plan, pieces, batches)))
            .reduceByKey((first, second) -> merge(first, second, shortlist), mergers);
    return QuickRdds.mapPartitions(
        merged.rdd().toJavaRDD(),
        answers ->
            Iterators.flatMap(
                answers,
                answer ->
                    Iterators.map(
                        List.of(Neighbours.unpack(answer._2())).iterator(),
                        found -> found.best(k))));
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
        .mapPartitions(pieces -> List.of(RowBlocks.joined(pieces, width)).iterator());
  }

  /**
   * Numbers a partition's batches of queries, and addresses each to every partition of the base.
   */
  private static Iterator<Tuple2<Integer, JavaSerialized<Asked>>> toEach(
      Iterator<RowBlock> pieces, int partitions) {
    AtomicLong numbers = new AtomicLong((long) TaskContext.getPartitionId() << Integer.SIZE);
    return Iterators.flatMap(
        Iterators.flatMap(pieces, NeighbourJoin::batches),
        batch -> {
          JavaSerialized<Asked> asked =
              new JavaSerialized<>(new Asked(numbers.getAndIncrement(), batch));
          return IntStream.range(0, partitions).mapToObj(to -> new Tuple2<>(to, asked)).iterator();
        });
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

  private static Iterator<Tuple2<Long, byte[]>> answers(
      SearchPlan plan, Iterator<RowBlock> pieces, Iterator<Asked> batches) {
    Backend.get().useThreads(TaskContext.get().cpus());
    int width = plan.needsVectors() ? plan.model().width() : Codes.bytesFor(plan.model().bits());
    FlatIndex index = new FlatIndex(plan, RowBlocks.joined(pieces, width));
    return Iterators.map(
        batches,
        asked -> new Tuple2<>(asked.number(), Neighbours.pack(index.search(asked.queries()))));
  }

  private static byte[] merge(byte[] first, byte[] second, int limit) {
    Neighbours[] lists = Neighbours.unpack(first);
    Neighbours[] others = Neighbours.unpack(second);
    Arrays.setAll(lists, query -> lists[query].merge(others[query], limit));
    return Neighbours.pack(lists);
  }
}
