package org.auxin.spark.search;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.rounds.RowBlock;
import org.auxin.search.BadRowException;
import org.auxin.search.Metric;
import org.auxin.search.VectorSample;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.RowBlocks;
import org.jspecify.annotations.Nullable;

/**
 * The result of one pass over a side of a join.
 *
 * @param bytes those of the rows as they are held
 * @param largestPartition the most rows in one partition
 * @param idRuns the first and the last id of each ascending run, or null if there are many runs
 */
record VectorStatistics(
    long rows, long bytes, long largestPartition, VectorSample sample, long @Nullable [] idRuns)
    implements Serializable {
  static final String SHARED_ID = "shares its id with another row. Give each row an id of its own.";

  private static final int MIN_SPREAD_ROWS = 30_000;
  private static final double MAX_IMBALANCE = 1.3;
  private static final int MAX_RUNS = 10_000;
  private static final int IDS_PER_PARTITION = 4_000_000;

  static VectorStatistics of(Vectors vectors, long key, int sampleSize) {
    return parts(vectors, key, sampleSize)
        .reduce(VectorStatistics::plus)
        .orElse(none(vectors.width(), key, sampleSize));
  }

  static VectorStatistics none(int width, long key, int sampleSize) {
    return new VectorStatistics(0, 0, 0, VectorSample.empty(key, sampleSize, width), new long[0]);
  }

  /** The statistics of each partition. */
  static Blocks<VectorStatistics> parts(Vectors vectors, long key, int sampleSize) {
    VectorStatistics none = none(vectors.width(), key, sampleSize);
    Metric metric = vectors.metric();
    String side = vectors.side();
    return vectors
        .pieces()
        .perPartition(
            (partition, pieces) -> {
              VectorStatistics statistics = none;
              while (pieces.hasNext()) {
                RowBlock piece = pieces.next();
                VectorSample sample =
                    none.sample.of(piece, statistics.sample.share(), metric, side);
                statistics =
                    statistics.plus(
                        new VectorStatistics(
                            piece.count(),
                            piece.rows().bytes(),
                            statistics.rows + piece.count(),
                            sample,
                            runs(piece.ids())));
              }
              return statistics;
            });
  }

  /** The measured rows on every core, unless they are too few to pay for the move. */
  Vectors spread(Vectors vectors) {
    return rows < MIN_SPREAD_ROWS ? vectors : balanced(vectors);
  }

  /** The measured rows, moved if one partition has well over a core's share of them. */
  Vectors balanced(Vectors vectors) {
    double share = (double) rows / vectors.pieces().context().defaultParallelism();
    return (double) largestPartition > MAX_IMBALANCE * share
        ? vectors.moved(RowBlocks::spread)
        : vectors;
  }

  /** Checks the measured rows as a search's queries, and records their number. */
  VectorStatistics asQueries(Vectors queries, SearchContext job) {
    requireDistinctIds(queries, job);
    job.metrics().queries = rows;
    if (rows == 0) {
      job.warn("There are no queries, so the result is empty.");
    }
    return this;
  }

  /** Refuses an id that names two rows. Ids in a few ascending runs need no job to tell. */
  void requireDistinctIds(Vectors vectors, SearchContext job) {
    if (idRuns != null) {
      long[] firsts =
          IntStream.range(0, idRuns.length / 2).mapToLong(i -> idRuns[2 * i]).sorted().toArray();
      long[] lasts =
          IntStream.range(0, firsts.length).mapToLong(i -> idRuns[2 * i + 1]).sorted().toArray();
      if (IntStream.range(1, firsts.length).allMatch(i -> firsts[i] > lasts[i - 1])) {
        return;
      }
    }
    OptionalLong repeated = repeatedId(vectors.pieces().map(RowBlock::ids), rows, job);
    if (repeated.isPresent()) {
      throw new BadRowException(repeated.getAsLong(), vectors.side(), SHARED_ID);
    }
  }

  /** The least of the ids that occur twice. */
  static OptionalLong repeatedId(Blocks<long[]> ids, long rows, SearchContext job) {
    int partitions = (int) (rows / IDS_PER_PARTITION + 1);
    return ids
        .send(some -> IdMessages.byId(some, partitions), partitions, job.scratch())
        .mapPartitions(
            (partition, messages) -> {
              LongStream.Builder all = LongStream.builder();
              messages.forEachRemaining(message -> Arrays.stream(message).forEach(all));
              long[] sorted = all.build().sorted().toArray();
              return IntStream.range(1, sorted.length)
                  .filter(i -> sorted[i] == sorted[i - 1])
                  .limit(1)
                  .mapToObj(i -> sorted[i])
                  .iterator();
            })
        .collect()
        .stream()
        .mapToLong(Long::longValue)
        .min();
  }

  VectorStatistics plus(VectorStatistics other) {
    long[] runs =
        idRuns == null || other.idRuns == null || idRuns.length + other.idRuns.length > 2 * MAX_RUNS
            ? null
            : LongStream.concat(Arrays.stream(idRuns), Arrays.stream(other.idRuns)).toArray();
    return new VectorStatistics(
        rows + other.rows,
        bytes + other.bytes,
        Math.max(largestPartition, other.largestPartition),
        sample.merge(List.of(other.sample)),
        runs);
  }

  private static long @Nullable [] runs(long[] ids) {
    for (int i = 1; i < ids.length; i++) {
      if (ids[i] <= ids[i - 1]) {
        return null;
      }
    }
    return ids.length == 0 ? ids : new long[] {ids[0], ids[ids.length - 1]};
  }
}
