package org.auxin.spark.search;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSample;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.MemoryShard;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Shared;
import org.jspecify.annotations.Nullable;

/**
 * An inverted-file (IVF) index: a base cut into cells, with one shard of them in each partition.
 *
 * @param shared the directory, as tasks get it
 * @param replica all the cells, if every executor has them
 */
public record IvfIndex(
    CellDirectory directory,
    Shared<CellDirectory> shared,
    Blocks<IndexShard> shards,
    @Nullable Shared<IndexReplica> replica) {
  /** The rows of all cells, copies included. */
  long rows() {
    return directory.statistics().totalRows();
  }

  /** A copy of the index for every executor, which passes through the driver. */
  Shared<IndexReplica> replicate(SearchContext job) {
    return job.share(new IndexReplica(directory, MemoryShard.join(shards.collect())));
  }

  /** A sample of the rows, in which each copy of a vector counts. */
  VectorBlock sample(long key, int size) {
    VectorSample empty = VectorSample.empty(key, size, directory.width());
    double share = (size + 4 * Math.sqrt(size) + 4) / (double) rows();
    return shards
        .map(shard -> empty.merge(shard.cellStream().map(cell -> empty.of(cell, share)).toList()))
        .reduce((first, second) -> first.merge(List.of(second)))
        .orElseThrow()
        .vectors();
  }

  /** The ids of all rows, a cell at a time. */
  Blocks<long[]> ids() {
    return shards.flatMap(shard -> shard.cellStream().map(VectorBlock::ids).iterator());
  }

  /** A router's messages, as they are shuffled. */
  static Iterator<Map.Entry<Integer, byte[]>> packed(Map<Integer, RoutedVectors> messages) {
    return Iterators.map(
        messages.entrySet().iterator(), sent -> Map.entry(sent.getKey(), sent.getValue().pack()));
  }
}
