package org.auxin.spark.search;

import java.util.Optional;
import java.util.function.Function;
import org.apache.hadoop.fs.Path;
import org.auxin.rounds.Bundle;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellStatistics;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.NumberedShard;
import org.auxin.search.join.Evidence;
import org.auxin.search.join.RememberedTuning;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.JobNames;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.storage.PackedConfiguration;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;

/**
 * An index on Hadoop storage, opened for searching. If it has vectors beside its codes, those are
 * its cells, and the codes are its first pass.
 *
 * @param unread the shards of its codes, or of its vectors if it has no codes
 * @param whole all those cells as one shard
 */
public record StoredIndex(
    IndexManifest manifest,
    IvfIndex cells,
    Optional<RememberedTuning> tuning,
    Blocks<IndexShard> unread,
    StoredShard whole) {
  /** The message for an appended row that the index has already. */
  public static final String REPEATED_ID =
      "has an id that is in the index already. Leave out such rows, or replace them with --upsert.";

  /** A cell's rows are budgeted so many neighbours each, for a self-join. */
  private static final int EXPECTED_K = 10;

  private static final long MAX_REPLICA_BYTES = 256L << 20;
  private static final int HEAP_PER_REPLICA = 8;

  /** Reads no cell yet. What it shares with the executors is released with the job's scratch. */
  public static StoredIndex open(
      Storage storage, Path folder, IndexManifest manifest, SearchContext job) {
    CellStatistics statistics = manifest.statistics();
    double bytes = statistics.totalVectors() * (4.0 * manifest.width() + 16 * EXPECTED_K);
    int[] starts =
        CellDirectory.shardStarts(
            statistics.vectors(), manifest.centroids().groupOf, job.partitionsFor(bytes));
    CellDirectory directory =
        new CellDirectory(
            manifest.metric(),
            Projection.none(manifest.width()),
            manifest.centroids(),
            statistics,
            starts);
    // Tasks have no use for the tuning.
    Shared<StoredShard.Source> source =
        job.share(
            new StoredShard.Source(
                folder.toString(),
                new PackedConfiguration(storage.hadoop()),
                manifest.measured(new double[0], new Bundle())));
    Function<Boolean, Blocks<IndexShard>> shards =
        beside ->
            Blocks.numbers(job.context(), directory.shards())
                .map(shard -> new StoredShard(source, beside, starts[shard], starts[shard + 1]));
    Blocks<IndexShard> unread = shards.apply(false);
    return new StoredIndex(
            manifest,
            new IvfIndex(
                directory, job.share(directory), shards.apply(manifest.reranks()), null, null),
            Optional.of(manifest.tuning())
                .filter(stored -> !stored.isEmpty())
                .map(stored -> new RememberedTuning(directory, Evidence.of(stored))),
            unread,
            new StoredShard(source, false, 0, directory.cells()))
        .reading(unread, null);
  }

  /**
   * Reads every cell into the executors' memory, where it stays until the job ends. Each executor
   * reads all of a small index if it may, and otherwise a share. Vectors beside codes stay on
   * storage.
   */
  public StoredIndex cached(SearchContext job, boolean mayReplicate) {
    CellDirectory directory = cells.directory();
    Shared<IndexReplica> replica =
        mayReplicate && !manifest.reranks() && isSmall(job)
            ? job.share(new IndexReplica(whole))
            : null;
    int[] starts = directory.shardStarts();
    Blocks<IndexShard> loaded =
        replica == null
            ? unread
                .map(shard -> ((StoredShard) shard).load())
                .cache("cells of the stored index", job.scratch())
            : Blocks.numbers(job.context(), directory.shards())
                .map(shard -> replica.get().shard(starts[shard], starts[shard + 1]));
    JobNames.during(job.context(), "load the index", loaded::count);
    return reading(loaded, replica);
  }

  /** The rows, decoded if the index has only their codes. */
  public Vectors rows(String side) {
    return new Vectors(
        cells
            .shards()
            .flatMap(
                shard ->
                    shard
                        .cellStream()
                        .filter(cell -> cell.count() > 0)
                        .map(VectorBlock::toRows)
                        .iterator()),
        manifest.width(),
        manifest.metric(),
        side,
        false);
  }

  /** The ids of all rows, a cell at a time. */
  public Blocks<long[]> ids() {
    return cells.ids();
  }

  /** The share of the k nearest rows that a search of all the cells would find. */
  double codeRecall(int k) {
    double[] recalls = manifest.codeRecalls();
    return recalls.length == 0 ? 1 : recalls[Math.min(k, recalls.length) - 1];
  }

  /** The same index, with these in place of {@link #unread}. */
  private StoredIndex reading(Blocks<IndexShard> shards, @Nullable Shared<IndexReplica> replica) {
    Shared<CellDirectory> directory = cells.shared();
    boolean numbered = manifest.statistics().totalVectors() <= Integer.MAX_VALUE;
    IvfIndex index =
        manifest.reranks()
            ? cells.withFirstPass(
                numbered ? shards.map(shard -> NumberedShard.of(shard, directory.get())) : null)
            : new IvfIndex(cells.directory(), directory, shards, null, replica);
    return new StoredIndex(manifest, index, tuning, unread, whole);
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
}
