package org.auxin.spark.search;

import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.TaskContext;
import org.auxin.rounds.Bundle;
import org.auxin.search.ivf.CellFormat;
import org.auxin.search.ivf.IndexShard;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.storage.PackedConfiguration;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;

/**
 * Writes a segment of an index. Each attempt of a task writes a file of its own, so nothing is
 * renamed or written twice.
 *
 * @param token the random part of the files' names
 */
record SegmentWriter(Storage storage, Path folder, String token, SearchContext job) {
  /** Gives a cell's record in a format, or null if the segment has nothing for it. */
  interface Records<S> extends Serializable {
    @Nullable Bundle of(S shard, int cell, CellFormat format);
  }

  /** Writes a segment of codes or vectors, and perhaps a second of the vectors beside the codes. */
  <S extends IndexShard> List<Segment> write(
      Blocks<S> shards, CellFormat format, boolean reranks, Records<S> records) {
    return Stream.of(format, new CellFormat(format.metric(), format.centroids(), null))
        .limit(reranks ? 2 : 1)
        .map(own -> write(shards, own, records))
        .toList();
  }

  private <S extends IndexShard> Segment write(
      Blocks<S> shards, CellFormat format, Records<S> records) {
    Shared<CellFormat> shared = job.share(format);
    Shared<PackedConfiguration> hadoop = job.share(new PackedConfiguration(storage.hadoop()));
    String place = folder.toString();
    String prefix = "part-" + token + "-";
    Blocks<Segment> runs =
        shards.map(
            shard ->
                write(
                    shard,
                    cell -> records.of(shard, cell, shared.get()),
                    new Storage(hadoop.get().value()),
                    new Path(place, prefix + TaskContext.get().taskAttemptId())));
    return job.phase("write", () -> Segment.concatenate(runs.collect()));
  }

  private static Segment write(
      IndexShard shard, IntFunction<@Nullable Bundle> records, Storage storage, Path file)
      throws IOException {
    int cells = shard.endCell() - shard.firstCell();
    long[] offsets = new long[cells];
    int[] lengths = new int[cells];
    try (FSDataOutputStream out = storage.of(file).create(file, false)) {
      for (int i = 0; i < cells; i++) {
        Bundle record = records.apply(shard.firstCell() + i);
        if (record != null) {
          byte[] bytes = IndexManifest.FILE.encode(record);
          offsets[i] = out.getPos();
          lengths[i] = bytes.length;
          out.write(bytes);
        }
      }
    }
    return new Segment(List.of(file.getName()), new int[cells], offsets, lengths);
  }
}
