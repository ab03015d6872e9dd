package org.auxin.sql.nearest;

import java.util.List;
import java.util.Optional;
import org.apache.spark.Partitioner;
import org.apache.spark.ShuffleDependency;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.classic.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.rounds.Progress;
import org.auxin.spark.JavaSerialized;
import org.auxin.spark.search.NeighbourSearch;
import org.auxin.spark.search.SearchJob;
import org.auxin.spark.search.Vectors;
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
    SearchJob job =
        SearchJob.start(spark, CommonFlags.SEED.unset(), new Progress(LOG::info, LOG::warn));
    try {
      int queriesInChunk = Math.min(RowChunk.MAX_ROWS, MATCHES_AT_ONCE / spec.k());
      JavaRDD<JavaSerialized<RowChunk>> queries =
          job.scratch().cache(left.chunks(spec.metric(), queriesInChunk));
      JavaRDD<JavaSerialized<RowChunk>> base =
          job.scratch().cache(right.chunks(spec.metric(), RowChunk.MAX_ROWS));
      List<JavaSerialized<VectorKinds>> parts = kinds(queries).union(kinds(base)).collect();
      VectorKinds asked = sum(parts.subList(0, queries.getNumPartitions()));
      VectorKinds stored = sum(parts.subList(queries.getNumPartitions(), parts.size()));
      Optional<String> obstacle = asked.and(stored).obstacle();
      if (obstacle.isPresent()) {
        LOG.warn(
            "Leaving a NEAREST BY join to Spark's own plan, which is slow, because {}. Filter out such rows.",
            obstacle.get());
        return SparkNearestJoin.run(spark, spec, left, right);
      }
      JavaPairRDD<Long, byte[]> messages =
          queries.mapToPair(chunk -> ChunkMessages.ofQueries(chunk.value));
      if (asked.ranked() > 0 && stored.ranked() > 0) {
        JavaRDD<byte[]> found =
            new NeighbourSearch((int) Math.min(spec.k(), stored.ranked()), spec.recall(), job)
                .join(vectors(base, stored, "the base"), vectors(queries, asked, "the queries"));
        JavaRDD<Tuple2<Long, byte[]>> pairs =
            deliver(found.flatMapToPair(ChunkMessages::ofPairs), base.getNumPartitions())
                .rdd()
                .toJavaRDD();
        messages =
            messages.union(
                JavaPairRDD.fromJavaRDD(base.zipPartitions(pairs, ChunkMessages::withColumns)));
      }
      JavaPairRDD<Long, byte[]> delivered = deliver(messages, queries.getNumPartitions());
      writeShuffle(delivered);
      return delivered.mapPartitions(
          new JoinedRows(left.keptTypes(), right.keptTypes(), spec.outer()));
    } finally {
      // The shuffles and broadcasts stay for Spark's cleaner, since a lost task is computed from
      // them.
      job.scratch().uncache();
      job.results().uncache();
    }
  }

  private static JavaRDD<JavaSerialized<VectorKinds>> kinds(
      JavaRDD<JavaSerialized<RowChunk>> chunks) {
    return chunks.mapPartitions(
        own -> {
          VectorKinds all = VectorKinds.NONE;
          while (own.hasNext()) {
            all = all.and(own.next().value.kinds());
          }
          return List.of(new JavaSerialized<>(all)).iterator();
        });
  }

  private static VectorKinds sum(List<JavaSerialized<VectorKinds>> parts) {
    return parts.stream().map(part -> part.value).reduce(VectorKinds.NONE, VectorKinds::and);
  }

  private Vectors vectors(
      JavaRDD<JavaSerialized<RowChunk>> chunks, VectorKinds kinds, String side) {
    return new Vectors(
        chunks.map(chunk -> chunk.value.vectors()).filter(block -> block.count() > 0),
        kinds.maxWidth(),
        spec.metric(),
        side);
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
    private static final long serialVersionUID = 1L;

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
