package org.auxin.spark.search;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSample;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.MemoryShard;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;
import org.jspecify.annotations.Nullable;

/**
 * An inverted-file (IVF) index: a base cut into cells, with one shard of them in each partition.
 *
 * @param shared the directory, as tasks get it
 * @param firstPass the same shards as a first pass compares them, under their ordinals, if there is
 *     one
 * @param replica all the cells, if every executor has them
 */
public record IvfIndex(
    CellDirectory directory,
    Shared<CellDirectory> shared,
    Blocks<IndexShard> shards,
    @Nullable Blocks<IndexShard> firstPass,
    @Nullable Shared<IndexReplica> replica) {

  /** The rows of all cells, copies included. */
  long rows() {
    return directory.statistics().totalRows();
  }

  /** The bytes of its distinct vectors as floats. */
  double bytes() {
    return (double) directory.statistics().totalVectors() * Float.BYTES * directory.width();
  }

  IvfIndex withFirstPass(@Nullable Blocks<IndexShard> coded) {
    return new IvfIndex(directory, shared, shards, coded, replica);
  }

  /** The same index, whose rows have their attributes if there is a table of those. */
  IvfIndex under(@Nullable AttributeTable table, SearchContext job) {
    if (table == null) {
      return this;
    }
    Blocks<IndexShard> attached =
        table.attach(
            shards,
            shard -> shard.cellStream().flatMapToLong(cell -> Arrays.stream(cell.ids)).toArray(),
            MemoryShard::under);
    return new IvfIndex(
        directory,
        shared,
        attached.cache("cells with their attributes", job.scratch()),
        null,
        null);
  }

  /** The same index with a copy for every executor, which passes through the driver. */
  IvfIndex replicated(SearchContext job) {
    return new IvfIndex(
        directory,
        shared,
        shards,
        firstPass,
        job.share(new IndexReplica(MemoryShard.join(shards.collect()))));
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

  /** The shards that some rows make up, once each has moved to the owner of its home. */
  static Blocks<IndexShard> gather(
      Blocks<VectorBlock> rows,
      CellDirectory directory,
      Shared<CellDirectory> shared,
      Scratch scratch) {
    Blocks<Map.Entry<Integer, byte[]>> addressed =
        rows.mapPartitions(
            (partition, blocks) -> Iterators.flatMap(blocks, new Router(shared.get())::assign));
    return Blocks.deliver(addressed.named("assign rows to cells"), directory.shards(), scratch)
        .perPartition(
            (shard, messages) ->
                MemoryShard.of(shared.get(), shard, unpacked(messages, shared.get())));
  }

  static Iterator<RoutedVectors> unpacked(Iterator<byte[]> messages, CellDirectory directory) {
    return Iterators.map(messages, message -> RoutedVectors.unpack(message, directory));
  }
}
