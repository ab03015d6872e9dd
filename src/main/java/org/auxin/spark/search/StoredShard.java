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
import org.auxin.search.ivf.CellFormat;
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

  /** A file that a task has open. */
  private record Open(String file, FSDataInputStream stream) {}

  private final Shared<Source> source;

  /** Whether it reads the vectors that are kept beside codes. */
  private final boolean beside;

  private final int firstCell;
  private final int endCell;

  /** For each cell its records, if the shard was loaded into memory. */
  private final Bundle @Nullable [][] loaded;

  /** For each segment, the file that was read last. */
  private transient @Nullable Map<Integer, Open> files;

  private transient @Nullable FSDataInputStream last;

  StoredShard(Shared<Source> source, boolean beside, int firstCell, int endCell) {
    this(source, beside, firstCell, endCell, null);
  }

  private StoredShard(
      Shared<Source> source,
      boolean beside,
      int firstCell,
      int endCell,
      Bundle @Nullable [][] loaded) {
    this.source = source;
    this.beside = beside;
    this.firstCell = firstCell;
    this.endCell = endCell;
    this.loaded = loaded;
  }

  /** The same cells in memory. Codes stay codes until a cell is probed. */
  IndexShard load() {
    // This shard may outlive the task, which closes the files. So a copy opens them.
    StoredShard reader = new StoredShard(source, beside, firstCell, endCell);
    return source.get().manifest.codeBytes() == 0
        ? MemoryShard.join(List.of(reader))
        : new StoredShard(
            source,
            beside,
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
    CellFormat format = manifest.format(beside);
    return CellFormat.live(records, manifest.width(), record -> format.decode(number, record));
  }

  /** Other cells of the same index, or their vectors beside codes. */
  StoredShard cells(int first, int end, boolean vectors) {
    return new StoredShard(source, vectors, first, end);
  }

  /** The ids of a cell's rows, for which nothing is decoded. */
  long[] ids(int number) {
    return CellFormat.live(
            read(number), 0, record -> VectorBlock.of(record, new float[0]).with(0, new float[0]))
        .ids;
  }

  /** A cell as one record, without the rows that were removed. */
  Bundle merged(int number) {
    return source.get().manifest.format(beside).merged(read(number));
  }

  private Bundle[] read(int cell) {
    IndexManifest manifest = source.get().manifest;
    List<Segment> segments = beside ? manifest.vectorSegments() : manifest.segments();
    return IntStream.range(0, segments.size())
        .filter(number -> segments.get(number).lengths()[cell] > 0)
        .mapToObj(number -> read(number, segments.get(number), cell))
        .toArray(Bundle[]::new);
  }

  private Bundle read(int number, Segment segment, int cell) {
    String folder = source.get().folder;
    String file = segment.files().get(segment.fileOfCell()[cell]);
    byte[] bytes = new byte[segment.lengths()[cell]];
    try {
      open(number, file).readFully(segment.offsets()[cell], bytes);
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

  /**
   * A segment keeps one file open, until it needs another or the task ends. Only the stream in use
   * holds a connection, of which an object store's client has few.
   */
  private FSDataInputStream open(int segment, String file) throws IOException {
    if (files == null) {
      Map<Integer, Open> opened = new HashMap<>();
      TaskContext.get()
          .addTaskCompletionListener(
              (TaskCompletionListener)
                  task -> opened.values().forEach(open -> IOUtils.closeStream(open.stream)));
      files = opened;
    }
    Open open = files.get(segment);
    if (open != null && open.file.equals(file) && open.stream == last) {
      return open.stream;
    }
    if (last != null) {
      last.unbuffer();
    }
    if (open == null || !open.file.equals(file)) {
      IOUtils.closeStream(open == null ? null : open.stream);
      Path path = new Path(source.get().folder, file);
      open = new Open(file, new Storage(source.get().hadoop.value()).of(path).open(path));
      files.put(segment, open);
    }
    last = open.stream;
    return open.stream;
  }
}
