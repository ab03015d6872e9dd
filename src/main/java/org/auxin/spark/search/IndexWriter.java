package org.auxin.spark.search;

import java.io.IOException;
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
import org.auxin.search.join.RememberedTuning;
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
   * @param training makes the codes from residuals; null for no codes
   * @param reranks whether to keep the vectors beside the codes
   */
  public IndexManifest create(
      Vectors input,
      Path folder,
      @Nullable Function<Matrix, AdditiveQuantizer> training,
      boolean reranks,
      Ids ids)
      throws IOException {
    IvfBuilder base = IvfBuilder.of(input, true, job);
    int tuned =
        base.rows() < job.sizes().minRefinedRows()
            ? 0
            : (int) Math.min(RememberedTuning.QUERIES, base.rows() / 3);
    IvfIndex index = base.forStorage(training != null, tuned / (double) base.rows());
    CellDirectory directory = index.directory();
    AdditiveQuantizer quantizer =
        training == null
            ? null
            : job.phase("train codes", () -> training.apply(residuals(base, directory)));
    base.base().release();
    String token = newToken();
    List<Segment> written = write(index, quantizer, reranks, folder, token);
    IndexManifest manifest =
        new IndexManifest(
            directory.metric(),
            directory.centroids(),
            directory.statistics(),
            quantizer,
            new double[0],
            List.of(written.get(0)),
            written.stream().skip(1).toList(),
            new Bundle(),
            ids.store(greatestId(index), ID_TABLE + token));
    IvfIndex stored =
        quantizer == null ? index : StoredIndex.open(storage, folder, manifest, job).cells();
    manifest =
        manifest.measured(
            quantizer == null || reranks
                ? new double[0]
                : job.phase("check codes", () -> codeRecalls(index, stored)),
            tuned == 0
                ? new Bundle()
                : job.phase(
                    "tune", () -> tuning(stored, index.sample(TwoLevelKMeans.key(job), tuned))));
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

    IndexAppend append = new IndexAppend(storage, folder, before, newToken(), job.progress());
    try {
      List<Segment> written =
          write(index, before.quantizer(), before.reranks(), folder, append.token());
      IndexManifest after =
          before.plus(
              index.directory().statistics(),
              written,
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
    return new CellFormat(directory.metric(), directory.centroids().cells, null)
        .residuals(sample, new Router(directory).homes(sample));
  }

  /** Writes a segment of codes or vectors, and perhaps a second of the vectors beside the codes. */
  private List<Segment> write(
      IvfIndex index,
      @Nullable AdditiveQuantizer quantizer,
      boolean reranks,
      Path folder,
      String token) {
    CellDirectory directory = index.directory();
    return IntStream.range(0, reranks ? 2 : 1)
        .mapToObj(
            kind ->
                write(
                    index,
                    new CellFormat(
                        directory.metric(),
                        directory.centroids().cells,
                        kind == 0 ? quantizer : null),
                    folder,
                    token))
        .toList();
  }

  /** The evidence for later searches, from rows that the centroids have not seen. */
  private Bundle tuning(IvfIndex index, VectorBlock sample) {
    Calibration calibration = new Calibration(index, RememberedTuning.K, 1, job);
    return calibration
        .evidence(sample, calibration.search(sample, Probes.ALL, true), Probes.ALL)
        .toBundle();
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
