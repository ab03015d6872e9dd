package org.auxin.sql.nearest;

import java.util.Optional;
import org.apache.spark.Partitioner;
import org.apache.spark.ShuffleDependency;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.classic.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.rounds.Progress;
import org.auxin.search.Cutoff;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.ChangedRowsException;
import org.auxin.spark.rdd.JobNames;
import org.auxin.spark.search.NeighbourSearch;
import org.auxin.spark.search.SearchContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.Tuple2;

/**
 * Runs one join. The search sees vectors and ids alone. Each pair that it finds then goes to its
 * base row's partition for that row's columns, and on to its query's, so the base never moves.
 */
record NearestJoin(SparkSession spark, NearestSpec spec, JoinSide left, JoinSide right) {
  private static final Logger LOG = LoggerFactory.getLogger(NearestJoin.class);

  /** A task holds all the matches of one chunk of queries at once. */
  private static final int MATCHES_AT_ONCE = 1 << 16;

  /** The joined rows. They come from shuffle files, as a sort's do, and nothing stays cached. */
  JavaRDD<InternalRow> run() {
    if (left.rows().getNumPartitions() == 0) {
      return left.rows();
    }
    try {
      return JobNames.during(
          spark.sparkContext(), "NEAREST BY join", () -> Failures.unwrapped(this::attempt));
    } catch (ChangedRowsException changed) {
      if (left.sorted() && right.sorted()) {
        throw changed;
      }

      LOG.warn(
          "The rows of a NEAREST BY join changed between reads, so it starts again and sorts them.");
      return new NearestJoin(spark, spec, left.inFixedOrder(), right.inFixedOrder()).run();
    }
  }

  private JavaRDD<InternalRow> attempt() {
    SearchContext job =
        SearchContext.start(spark, CommonFlags.SEED.unset(), new Progress(LOG::info, LOG::warn));
    try {
      int queriesInChunk = Math.min(RowChunk.MAX_ROWS, MATCHES_AT_ONCE / spec.k());
      ChunkedSide queries =
          ChunkedSide.of(left.chunks(spec.metric(), queriesInChunk), "the queries", job.scratch());
      ChunkedSide base =
          ChunkedSide.of(right.chunks(spec.metric(), RowChunk.MAX_ROWS), "the base", job.scratch());
      Optional<String> obstacle = queries.kinds().and(base.kinds()).obstacle();
      if (obstacle.isPresent()) {
        SparkNearestJoin.warn(obstacle.get());
        return SparkNearestJoin.run(spark, spec, left, right);
      }
      JavaPairRDD<Long, byte[]> messages =
          JavaPairRDD.fromJavaRDD(queries.chunks().map(ChunkMessages::ofQueries).values());
      Blocks<byte[]> found = neighbours(queries, base, job);
      if (found.partitions() > 0 && base.chunks().partitions() > 0) {
        JavaRDD<Tuple2<Long, byte[]>> pairs =
            deliver(
                    JavaPairRDD.fromJavaRDD(found.rows(ChunkMessages::ofPairs)),
                    base.chunks().partitions())
                .rdd()
                .toJavaRDD();
        messages =
            messages.union(
                JavaPairRDD.fromJavaRDD(
                    base.chunks()
                        .zipPartitions(Blocks.of(pairs), ChunkMessages::withColumns)
                        .values()));
      }

      JavaPairRDD<Long, byte[]> delivered = deliver(messages, queries.chunks().partitions());
      writeShuffle(delivered);
      return delivered.mapPartitions(
          new JoinedRows(left.keptTypes(), right.keptTypes(), spec.outer()));
    } finally {
      // The broadcasts stay for Spark's cleaner, since a lost task is computed anew from them.
      job.scratch().free();
      job.passing().free();
      job.results().free();
    }
  }

  /** Each query's nearest rows, as packed tables of ids. */
  private Blocks<byte[]> neighbours(ChunkedSide queries, ChunkedSide base, SearchContext job) {
    long rows = base.kinds().regular();
    Blocks<byte[]> found =
        rows == 0 || queries.kinds().regular() == 0
            ? Blocks.of(JavaSparkContext.fromSparkContext(job.context()).<byte[]>emptyRDD())
            : new NeighbourSearch(Cutoff.nearest(spec.k()).among(rows), spec.recall(), job)
                .join(base.regular(spec.metric()), queries.regular(spec.metric()));
    VectorKinds all = queries.kinds().and(base.kinds());
    if (all.irregular() == 0) {
      return found;
    }
    job.warn(
        "%,d vectors of a NEAREST BY join have a NaN, or an infinite or huge value. Each is compared with every row of the other side, which is slow if they are many. Filter them out.",
        all.irregular());
    return new IrregularPairs(spec, all.maxWidth()).addTo(found, queries, base, job.scratch());
  }

  /** Each message goes to its chunk's partition, where they come in the order of the chunks. */
  private static JavaPairRDD<Long, byte[]> deliver(
      JavaPairRDD<Long, byte[]> messages, int partitions) {
    return messages.repartitionAndSortWithinPartitions(new ToChunks(partitions));
  }

  private void writeShuffle(JavaPairRDD<Long, byte[]> shuffled) {
    try {
      spark
          .sparkContext()
          .submitMapStage((ShuffleDependency<?, ?, ?>) shuffled.rdd().dependencies().head())
          .get();
    } catch (org.apache.spark.SparkException e) {
      throw new IllegalStateException("A NEAREST BY join failed. " + e.getMessage(), e);
    }
  }

  private static final class ToChunks extends Partitioner {

    private final int partitions;

    ToChunks(int partitions) {
      this.partitions = partitions;
    }

    @Override
    public int numPartitions() {
      return partitions;
    }

    @Override
    public int getPartition(Object key) {
      return RowChunk.partitionOf((Long) key);
    }
  }
}
