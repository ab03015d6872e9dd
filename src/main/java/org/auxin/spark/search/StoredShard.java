package org.auxin.spark.search;

import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.ChecksumException;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IOUtils;
import org.apache.spark.TaskContext;
import org.apache.spark.util.TaskCompletionListener;
import org.auxin.error.Io;
import org.auxin.error.UserException;
import org.auxin.rounds.Bundle;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.MemoryShard;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.storage.PackedConfiguration;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;

/** A run of a stored index's cells. A cell is read and checked when it is asked for. */
final class StoredShard implements IndexShard {

  /** The state that all shards of an index share. */
  record Source(String folder, PackedConfiguration hadoop, IndexManifest manifest)
      implements Serializable {}

  private final Shared<Source> source;
  private final int firstCell;
  private final int endCell;

  /** For each cell its records, if the shard was loaded into memory. */
  private final Bundle @Nullable [][] loaded;

  private transient @Nullable Map<String, FSDataInputStream> streams;

  StoredShard(Shared<Source> source, int firstCell, int endCell) {
    this(source, firstCell, endCell, null);
  }

  private StoredShard(
      Shared<Source> source, int firstCell, int endCell, Bundle @Nullable [][] loaded) {
    this.source = source;
    this.firstCell = firstCell;
    this.endCell = endCell;
    this.loaded = loaded;
  }

  /** The same cells in memory. Codes stay codes until a cell is probed. */
  IndexShard load() {
    // This shard may outlive the task, which closes the files. So a copy opens them.
    StoredShard reader = new StoredShard(source, firstCell, endCell);
    return source.get().manifest.codeBytes() == 0
        ? MemoryShard.join(List.of(reader))
        : new StoredShard(
            source,
            firstCell,
            endCell,
            IntStream.range(firstCell, endCell).mapToObj(reader::read).toArray(Bundle[][]::new));
  }

  @Override
  public int firstCell() {
    return firstCell;
  }

  @Override
  public int endCell() {
    return endCell;
  }

  @Override
  public VectorBlock cell(int number) {
    IndexManifest manifest = source.get().manifest;
    Bundle[] records = loaded == null ? read(number) : loaded[number - firstCell];
    if (records.length == 1) {
      return manifest.format().decode(number, records[0]);
    }
    VectorSelection all = new VectorSelection(manifest.width());
    for (Bundle record : records) {
      all.addAll(manifest.format().decode(number, record));
    }
    return all.buildDistinct();
  }

  private Bundle[] read(int cell) {
    return source.get().manifest.segments().stream()
        .filter(segment -> segment.lengths()[cell] > 0)
        .map(segment -> read(segment, cell))
        .toArray(Bundle[]::new);
  }

  private Bundle read(Segment segment, int cell) {
    String folder = source.get().folder;
    String file = segment.files().get(segment.fileOfCell()[cell]);
    byte[] bytes = new byte[segment.lengths()[cell]];
    try {
      open(file).readFully(segment.offsets()[cell], bytes);
    } catch (FileNotFoundException | EOFException | ChecksumException e) {
      throw unreadable(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return IndexManifest.FILE.decode(bytes, folder).orElseThrow(() -> unreadable(file));
  }

  private UserException unreadable(String file) {
    Source index = source.get();
    return Io.get(
        () -> index.manifest.unreadable(new Storage(index.hadoop.value()), index.folder, file));
  }

  /** A file stays open until the task ends. */
  private FSDataInputStream open(String file) throws IOException {
    if (streams == null) {
      streams = new HashMap<>();
    }
    FSDataInputStream known = streams.get(file);
    if (known != null) {
      return known;
    }
    Path path = new Path(source.get().folder, file);
    FSDataInputStream in = new Storage(source.get().hadoop.value()).of(path).open(path);
    TaskContext.get()
        .addTaskCompletionListener((TaskCompletionListener) task -> IOUtils.closeStream(in));
    streams.put(file, in);
    return in;
  }
}
