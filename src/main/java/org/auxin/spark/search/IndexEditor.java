package org.auxin.spark.search;

import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.Path;
import org.auxin.math.LongIndex;
import org.auxin.search.BadRowException;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellFormat;
import org.auxin.search.ivf.CellStatistics;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.MemoryShard;
import org.auxin.search.ivf.ShardChange;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.storage.Storage;

/**
 * Adds rows to a stored index, replaces them or removes them. Each change is one more segment, and
 * trains nothing.
 */
public record IndexEditor(Storage storage, Path folder, StoredIndex old, SearchContext job) {
  /** What happens to a new row whose id the index has already. */
  public enum Repeats {
    /** There are none, since the ids go on from the index's last. */
    NONE,
    REFUSED,
    REPLACED
  }

  /**
   * The rows that a change wrote and those that it removed. A row that it replaced counts as both.
   */
  public record Counts(long written, long removed) {
    public boolean isEmpty() {
      return written == 0 && removed == 0;
    }
  }

  /** The size of a change to one shard. */
  private record Summary(CellStatistics growth, long written, long greatest)
      implements Serializable {}

  public Counts add(Vectors input, Repeats repeats, IndexWriter.Ids ids) throws IOException {
    IvfBuilder builder = IvfBuilder.of(input, true, job);
    IvfIndex coming = builder.around(old.manifest().centroids());
    builder.base().release();
    Blocks<long[]> going = repeats == Repeats.NONE ? none(coming) : located(coming.ids(), coming);
    if (repeats == Repeats.REFUSED) {
      Optional<Long> repeated =
          job.phase(
              "read",
              () ->
                  going
                      .map(
                          pairs ->
                              IntStream.range(0, pairs.length / 2)
                                  .mapToLong(i -> pairs[2 * i + 1])
                                  .min()
                                  .orElseThrow())
                      .reduce(Math::min));
      if (repeated.isPresent()) {
        throw new BadRowException(repeated.get(), input.side(), StoredIndex.REPEATED_ID);
      }
    }
    return apply(coming.shards(), going, ids);
  }

  /** Ids that the index does not have are passed over. */
  public Counts remove(Blocks<long[]> unwanted, IndexWriter.Ids ids) throws IOException {
    int width = old.manifest().width();
    Blocks<IndexShard> nothing =
        old.unread()
            .map(
                shard ->
                    new MemoryShard(
                        shard.firstCell(),
                        Collections.nCopies(
                                shard.endCell() - shard.firstCell(),
                                new VectorSelection(width).build())
                            .toArray(VectorBlock[]::new)));
    return apply(nothing, located(unwanted, old.cells()), ids);
  }

  private Counts apply(Blocks<IndexShard> coming, Blocks<long[]> going, IndexWriter.Ids ids)
      throws IOException {
    IndexManifest before = old.manifest();
    StoredShard whole = old.whole();
    boolean reranks = before.reranks();
    Shared<CellFormat> compared = job.share(before.format(reranks));
    Shared<CellDirectory> directory = old.cells().shared();
    Blocks<ShardChange> changes =
        coming
            .zipPartitions(
                going,
                (own, pairs) -> {
                  IndexShard shard = Iterators.only(own);
                  return List.of(
                          ShardChange.of(
                              shard,
                              whole.cells(shard.firstCell(), shard.endCell(), reranks),
                              pairs,
                              compared.get(),
                              directory.get()))
                      .iterator();
                })
            .cache("changes to the cells", job.scratch());
    List<Summary> parts =
        job.phase(
            "assign",
            () ->
                changes
                    .map(
                        change -> {
                          LongSummaryStatistics written =
                              change
                                  .cellStream()
                                  .flatMapToLong(cell -> Arrays.stream(cell.ids))
                                  .summaryStatistics();
                          return new Summary(change.growth(), written.getCount(), written.getMax());
                        })
                    .collect());
    CellStatistics growth =
        CellStatistics.concatenate(parts.stream().map(Summary::growth).toList());
    long written = parts.stream().mapToLong(Summary::written).sum();
    Counts counts = new Counts(written, written - growth.totalRows());
    if (!counts.isEmpty()) {
      long greatest = parts.stream().mapToLong(Summary::greatest).max().orElseThrow();
      job.metrics().cellSizes =
          IndexCommit.run(
                  storage,
                  folder,
                  before,
                  job.progress(),
                  token ->
                      before.plus(
                          growth,
                          Math.max(counts.written, counts.removed),
                          new SegmentWriter(storage, folder, token, job)
                              .write(changes, before.format(false), reranks, ShardChange::record),
                          ids.store(greatest, IndexWriter.ID_TABLE + token)))
              .statistics()
              .rows();
    }
    return counts;
  }

  private Blocks<long[]> none(IvfIndex index) {
    return Blocks.of(job.context(), List.of(), index.directory().shards());
  }

  /**
   * For each shard of an index, pairs of a cell and an id: the stored rows that have one of some
   * ids. It reads every stored cell.
   */
  private Blocks<long[]> located(Blocks<long[]> ids, IvfIndex index) {
    int partitions = job.partitionsFor(32.0 * (double) old.cells().rows());
    Shared<CellDirectory> directory = index.shared();
    Blocks<long[]> stored =
        old.unread()
            .send(
                shard -> {
                  IdMessages messages = new IdMessages(partitions);
                  CellJoin.cellsOf(shard)
                      .forEachRemaining(
                          cell ->
                              Arrays.stream(((StoredShard) shard).ids(cell))
                                  .forEach(id -> messages.addValue(id, cell)));
                  return messages.finish();
                },
                partitions,
                job.scratch());
    Blocks<Map.Entry<Integer, long[]>> found =
        ids.send(some -> IdMessages.byId(some, partitions), partitions, job.scratch())
            .zipPartitions(
                stored,
                (own, rows) -> {
                  LongIndex wanted = new LongIndex(0);
                  own.forEachRemaining(some -> Arrays.stream(some).forEach(wanted::add));
                  int[] owners = directory.get().owners();
                  IdMessages messages = new IdMessages(directory.get().shards());
                  rows.forEachRemaining(
                      pairs -> {
                        for (int at = 0; at < pairs.length; at += 2) {
                          if (wanted.find(pairs[at]) >= 0) {
                            messages.addPair(owners[(int) pairs[at + 1]], pairs[at + 1], pairs[at]);
                          }
                        }
                      });
                  return messages.finish();
                });
    return Blocks.deliver(found, index.directory().shards(), job.scratch());
  }
}
