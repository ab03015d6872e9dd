package org.auxin.spark.search;

import org.apache.hadoop.fs.Path;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellStatistics;
import org.auxin.search.ivf.IndexShard;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.JobNames;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.storage.PackedConfiguration;
import org.auxin.spark.storage.Storage;

/**
 * An index on Hadoop storage, opened for searching.
 *
 * @param whole all its cells, unread
 */
public record StoredIndex(IndexManifest manifest, IvfIndex cells, IndexShard whole) {
  /** The message for an appended row that the index has already. */
  public static final String REPEATED_ID =
      "has an id that is in the index already. Leave out such rows, or build the index again.";

  /** A cell's rows are budgeted so many neighbours each, for a self-join. */
  private static final int EXPECTED_K = 10;

  private static final long MAX_REPLICA_BYTES = 256L << 20;
  private static final int HEAP_PER_REPLICA = 8;

  /** Reads no cell yet. What it shares with the executors is released with the job's scratch. */
  public static StoredIndex open(
      Storage storage, Path folder, IndexManifest manifest, SearchContext job) {
    CellStatistics statistics = manifest.statistics();
    double bytes = statistics.totalVectors() * (4.0 * manifest.width() + 16 * EXPECTED_K);
    int[] starts = CellDirectory.shardStarts(statistics.vectors(), job.partitionsFor(bytes));
    CellDirectory directory =
        new CellDirectory(manifest.metric(), manifest.centroids(), statistics, starts);
    Shared<StoredShard.Source> source =
        job.share(
            new StoredShard.Source(
                folder.toString(), new PackedConfiguration(storage.hadoop()), manifest));
    Blocks<IndexShard> shards =
        Blocks.numbers(job.context(), directory.shards())
            .map(shard -> new StoredShard(source, starts[shard], starts[shard + 1]));
    return new StoredIndex(
        manifest,
        new IvfIndex(directory, job.share(directory), shards, null),
        new StoredShard(source, 0, directory.cells()));
  }

  /**
   * Reads every cell into the executors' memory, where it stays until the job ends. Each executor
   * reads all of a small index if it may, and otherwise a share.
   */
  public StoredIndex cached(SearchContext job, boolean mayReplicate) {
    CellDirectory directory = cells.directory();
    Shared<IndexReplica> replica =
        mayReplicate && isSmall(job) ? job.share(new IndexReplica(directory, whole)) : null;
    int[] starts = directory.shardStarts();
    Blocks<IndexShard> loaded =
        replica == null
            ? cells
                .shards()
                .map(shard -> ((StoredShard) shard).load())
                .cache("cells of the stored index", job.scratch())
            : Blocks.numbers(job.context(), directory.shards())
                .map(shard -> replica.get().shard(starts[shard], starts[shard + 1]));
    JobNames.during(job.context(), "load the index", loaded::count);
    return new StoredIndex(
        manifest, new IvfIndex(directory, cells.shared(), loaded, replica), whole);
  }

  /** Spark does not count a replica's memory, so it may take only a small part of any heap. */
  private boolean isSmall(SearchContext job) {
    long bytes =
        manifest.statistics().totalVectors() * 4 * manifest.width()
            + manifest.statistics().totalRows() * 12;
    return bytes <= MAX_REPLICA_BYTES
        && HEAP_PER_REPLICA * bytes
            <= Blocks.numbers(job.context(), job.context().defaultParallelism())
                .map(task -> Runtime.getRuntime().maxMemory())
                .reduce(Math::min)
                .orElseThrow();
  }

  int codeBytes() {
    return manifest.codeBytes();
  }

  /** The share of the k nearest rows that a search of all the codes would find. */
  double codeRecall(int k) {
    double[] recalls = manifest.codeRecalls();
    return recalls.length == 0 ? 1 : recalls[Math.min(k, recalls.length) - 1];
  }
}
