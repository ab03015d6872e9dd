package org.auxin.spark.search;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.Path;
import org.auxin.hashing.additive.AdditiveQuantizer;
import org.auxin.math.IntList;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.search.Cutoff;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellFormat;
import org.auxin.search.ivf.Centroids;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.Router;
import org.auxin.search.join.RememberedTuning;
import org.auxin.search.join.TrueNeighbours;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;

/** Builds an index on Hadoop storage, or compacts one. */
public record IndexWriter(Storage storage, SearchContext job) {
  private static final long CODE_SAMPLE_BYTES = 128L << 20;
  private static final int CODE_SAMPLE_ROWS = 100_000;
  private static final int CHECKED_QUERIES = 500;
  private static final int CHECKED_NEIGHBOURS = 100;
  static final String ID_TABLE = "part-ids-";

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
   * Writes the cells of a new index, whose manifest is then to be committed.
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
    String token = IndexCommit.newToken();
    return build(
        input, new SegmentWriter(storage, folder, token, job), token, 1, training, reranks, ids);
  }

  /**
   * Writes the rows of an index anew as one segment, and deletes all else. An index that has its
   * vectors also gets new cells. Returns whether there was anything to do.
   */
  public boolean compact(StoredIndex old, Path folder, String side, Ids ids) throws IOException {
    IndexManifest before = old.manifest();
    if (before.segments().size() == 1
        && IndexCommit.unused(storage, folder, before, true).isEmpty()) {
      return false;
    }
    AdditiveQuantizer quantizer = before.quantizer();
    boolean hasVectors =
        (quantizer == null || before.reranks()) && before.statistics().totalRows() > 0;
    IndexCommit.run(
        storage,
        folder,
        before,
        job.progress(),
        token -> {
          SegmentWriter writer = new SegmentWriter(storage, folder, token, job);
          return hasVectors
              ? build(
                  old.rows(side),
                  writer,
                  before.origin(),
                  before.number() + 1,
                  quantizer == null ? null : residuals -> quantizer,
                  before.reranks(),
                  ids)
              : copy(old, writer, ids);
        });
    return true;
  }

  private IndexManifest build(
      Vectors input,
      SegmentWriter writer,
      String origin,
      int number,
      @Nullable Function<Matrix, AdditiveQuantizer> training,
      boolean reranks,
      Ids ids)
      throws IOException {
    IvfBuilder base = IvfBuilder.of(input, true, job);
    int tuned = tunedRows(base.rows());
    IvfIndex index = base.forStorage(training != null, tuned / (double) base.rows());
    CellDirectory directory = index.directory();
    AdditiveQuantizer quantizer =
        training == null
            ? null
            : job.phase("train codes", () -> training.apply(residuals(base, directory)));
    base.base().release();
    List<Segment> written =
        writer.write(
            index.shards(),
            new CellFormat(directory.metric(), directory.centroids().cells, quantizer),
            reranks,
            (shard, cell, format) ->
                shard.cell(cell).count() == 0 ? null : format.encode(cell, shard.cell(cell)));
    IndexManifest manifest =
        new IndexManifest(
            origin,
            number,
            directory.metric(),
            directory.centroids(),
            directory.statistics(),
            quantizer,
            new double[0],
            List.of(written.get(0)),
            written.stream().skip(1).toList(),
            new Bundle(),
            ids.store(greatestId(index), ID_TABLE + writer.token()));
    IvfIndex stored =
        quantizer == null
            ? index
            : StoredIndex.open(storage, writer.folder(), manifest, job).cells();
    return manifest.measured(
        quantizer == null || reranks
            ? new double[0]
            : job.phase("check codes", () -> codeRecalls(index, stored)),
        tuning(stored, index, tuned));
  }

  /** The cells of an index whose vectors are not at hand, with their codes as they are. */
  private IndexManifest copy(StoredIndex old, SegmentWriter writer, Ids ids) throws IOException {
    IndexManifest before = old.manifest();
    long[] rows = before.statistics().rows();
    // An index that reranks is copied only when it is empty.
    List<Segment> written =
        writer.write(
            old.unread(),
            before.format(false),
            before.reranks(),
            (shard, cell, format) -> rows[cell] == 0 ? null : ((StoredShard) shard).merged(cell));
    // The centroid of a cell that has lost its one row may be that row, so it gives way to another
    // cell's.
    Matrix centroids = before.centroids().cells.copy();
    int[] filled = IntStream.range(0, rows.length).filter(cell -> rows[cell] > 0).toArray();
    for (int cell = 0; cell < rows.length; cell++) {
      if (rows[cell] == 0) {
        centroids
            .slice(cell, 1)
            .copyFrom(
                filled.length == 0
                    ? new Matrix(1, centroids.columns)
                    : centroids.slice(filled[Math.max(0, IntList.countUpTo(filled, cell) - 1)], 1));
      }
    }
    IndexManifest manifest =
        new IndexManifest(
            before.origin(),
            before.number() + 1,
            before.metric(),
            new Centroids(centroids, before.centroids().groupOf, before.centroids().spherical),
            before.statistics(),
            before.quantizer(),
            new double[0],
            List.of(written.get(0)),
            written.stream().skip(1).toList(),
            new Bundle(),
            ids.store(-1, ID_TABLE + writer.token()));
    IvfIndex stored = StoredIndex.open(storage, writer.folder(), manifest, job).cells();
    job.metrics().cellSizes = rows;
    return manifest.measured(
        before.codeRecalls(), tuning(stored, stored, tunedRows(stored.rows())));
  }

  private int tunedRows(long rows) {
    return rows < job.sizes().minRefinedRows()
        ? 0
        : (int) Math.min(RememberedTuning.QUERIES, rows / 3);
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

  /** The evidence for later searches, from so many rows that the centroids have not seen. */
  private Bundle tuning(IvfIndex index, IvfIndex vectors, int rows) {
    Calibration calibration = new Calibration(index, Cutoff.nearest(RememberedTuning.K), 1, job);
    return rows == 0
        ? new Bundle()
        : job.phase(
            "tune",
            () -> {
              VectorBlock sample = vectors.sample(TwoLevelKMeans.key(job), rows);
              return calibration
                  .evidence(sample, calibration.search(sample, Probes.ALL, true), Probes.ALL)
                  .toBundle();
            });
  }

  /** Searches the vectors and their codes for the same rows, while both are at hand. */
  private double[] codeRecalls(IvfIndex vectors, IvfIndex codes) {
    VectorBlock sample = vectors.sample(job.key("recall"), CHECKED_QUERIES);
    TrueNeighbours truth =
        new Calibration(vectors, Cutoff.nearest(CHECKED_NEIGHBOURS), 1, job)
            .search(sample, Probes.ALL, true);
    TrueNeighbours found =
        new Calibration(codes, Cutoff.nearest(CHECKED_NEIGHBOURS), 1, job)
            .search(sample, Probes.ALL, true);
    return IntStream.rangeClosed(1, CHECKED_NEIGHBOURS)
        .mapToDouble(top -> truth.overlap(found, top))
        .toArray();
  }
}
