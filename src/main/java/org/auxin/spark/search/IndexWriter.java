package org.auxin.spark.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FSError;
import org.apache.hadoop.fs.Path;
import org.apache.spark.TaskContext;
import org.auxin.hashing.additive.AdditiveQuantizer;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.RowBlock;
import org.auxin.search.BadRowException;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellFormat;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.Router;
import org.auxin.search.join.TrueNeighbours;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.storage.PackedConfiguration;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;

/** Builds an index on Hadoop storage, or adds a segment to one. */
public record IndexWriter(Storage storage, SearchContext job) {
  private static final long CODE_SAMPLE_BYTES = 128L << 20;
  private static final int CODE_SAMPLE_ROWS = 100_000;
  private static final int CHECKED_QUERIES = 500;
  private static final int CHECKED_NEIGHBOURS = 100;
  private static final String ID_TABLE = "part-ids-";

  /** Stores the names of the rows that are being written. */
  @FunctionalInterface
  public interface Ids {
    /**
     * Returns the manifest's description of the input.
     *
     * @param greatest the greatest number of a row
     * @param table the name for a table of ids in the index's folder, if one is needed
     */
    Bundle store(long greatest, String table) throws IOException;
  }

  /**
   * Writes a new index into an empty folder.
   *
   * @param training makes the codes from residuals; null to keep the vectors
   */
  public IndexManifest create(
      Vectors input, Path folder, @Nullable Function<Matrix, AdditiveQuantizer> training, Ids ids)
      throws IOException {
    IvfBuilder base = IvfBuilder.of(input, true, job);
    IvfIndex index = base.forStorage(training != null);
    CellDirectory directory = index.directory();
    AdditiveQuantizer quantizer =
        training == null
            ? null
            : job.phase("train codes", () -> training.apply(residuals(base, directory)));
    base.base().release();
    CellFormat format = new CellFormat(directory.metric(), directory.centroids(), quantizer);
    String token = newToken();
    Segment segment = write(index, format, folder, token);
    Bundle names = ids.store(greatestId(index), ID_TABLE + token);
    Function<double[], IndexManifest> described =
        recalls ->
            new IndexManifest(
                directory.metric(),
                directory.centroids(),
                directory.statistics(),
                quantizer,
                recalls,
                List.of(segment),
                names);
    IndexManifest manifest = described.apply(new double[0]);
    if (quantizer != null) {
      IvfIndex coded = StoredIndex.open(storage, folder, manifest, job).cells();
      manifest = described.apply(job.phase("check codes", () -> codeRecalls(index, coded)));
    }
    manifest.write(storage, new Path(folder, manifest.fileName()));
    return manifest;
  }

  /** Adds rows to the cells and codes that an index has. If it fails, the index is as it was. */
  public IndexManifest append(
      Vectors input, Path folder, StoredIndex old, Ids ids, boolean mayRepeatIds)
      throws IOException {
    IndexManifest before = old.manifest();
    IvfBuilder builder = IvfBuilder.of(input, true, job);
    Vectors added = builder.base();
    long rows = builder.rows();
    if (mayRepeatIds) {
      Blocks<long[]> all = old.cells().ids().union(added.pieces().map(RowBlock::ids));
      OptionalLong repeated =
          job.phase(
              "read",
              () -> VectorStatistics.repeatedId(all, rows + before.statistics().totalRows(), job));
      if (repeated.isPresent()) {
        throw new BadRowException(repeated.getAsLong(), added.side(), StoredIndex.REPEATED_ID);
      }
    }
    IvfIndex index = builder.around(before.centroids());
    added.release();
    List<Segment> segments = new ArrayList<>(before.segments());
    IndexAppend append = new IndexAppend(storage, folder, before, newToken(), job.progress());
    try {
      segments.add(write(index, before.format(), folder, append.token()));
      IndexManifest after =
          new IndexManifest(
              before.metric(),
              before.centroids(),
              before.statistics().plus(index.directory().statistics()),
              before.quantizer(),
              before.codeRecalls(),
              segments,
              ids.store(greatestId(index), ID_TABLE + append.token()));
      append.commit(after);
      job.metrics().cellSizes = after.statistics().rows();
      return after;
    } catch (Exception | FSError failure) { // Spark throws its checked exception undeclared.
      append.abandon(failure);
      throw failure;
    }
  }

  private static String newToken() {
    return UUID.randomUUID().toString().substring(0, 13);
  }

  private static long greatestId(IvfIndex index) {
    return index
        .ids()
        .map(ids -> Arrays.stream(ids).max().orElse(Long.MIN_VALUE))
        .reduce(Math::max)
        .orElseThrow();
  }

  private Matrix residuals(IvfBuilder base, CellDirectory directory) {
    long size = Math.min(CODE_SAMPLE_ROWS, CODE_SAMPLE_BYTES / 4 / directory.width());
    VectorBlock sample = VectorSelection.distinct(base.sample("codes", size));
    return new CellFormat(directory.metric(), directory.centroids(), null)
        .residuals(sample, new Router(directory).homes(sample));
  }

  /** Each attempt of a task writes a file of its own, so nothing is renamed or written twice. */
  private Segment write(IvfIndex index, CellFormat format, Path folder, String token) {
    Shared<CellFormat> shared = job.share(format);
    Shared<PackedConfiguration> hadoop = job.share(new PackedConfiguration(storage.hadoop()));
    String place = folder.toString();
    Blocks<Segment> runs =
        index
            .shards()
            .map(
                shard -> {
                  Path file =
                      new Path(place, "part-" + token + "-" + TaskContext.get().taskAttemptId());
                  return write(shard, shared.get(), new Storage(hadoop.get().value()), file);
                });
    return job.phase("write", () -> Segment.concatenate(runs.collect()));
  }

  private static Segment write(IndexShard shard, CellFormat format, Storage storage, Path file)
      throws IOException {
    int cells = shard.endCell() - shard.firstCell();
    long[] offsets = new long[cells];
    int[] lengths = new int[cells];
    try (FSDataOutputStream out = storage.of(file).create(file, false)) {
      for (int i = 0; i < cells; i++) {
        VectorBlock cell = shard.cell(shard.firstCell() + i);
        if (cell.count() > 0) {
          byte[] record = IndexManifest.FILE.encode(format.encode(shard.firstCell() + i, cell));
          offsets[i] = out.getPos();
          lengths[i] = record.length;
          out.write(record);
        }
      }
    }
    return new Segment(List.of(file.getName()), new int[cells], offsets, lengths);
  }

  /** Searches the vectors and their codes for the same rows, while both are at hand. */
  private double[] codeRecalls(IvfIndex vectors, IvfIndex codes) {
    VectorBlock sample = vectors.sample(job.key("recall"), CHECKED_QUERIES);
    TrueNeighbours truth =
        new Calibration(vectors, CHECKED_NEIGHBOURS, 1, job).search(sample, Probes.ALL, true);
    TrueNeighbours found =
        new Calibration(codes, CHECKED_NEIGHBOURS, 1, job).search(sample, Probes.ALL, true);
    return IntStream.rangeClosed(1, CHECKED_NEIGHBOURS)
        .mapToDouble(top -> truth.overlap(found, top))
        .toArray();
  }
}
