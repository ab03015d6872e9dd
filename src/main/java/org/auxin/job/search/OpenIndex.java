package org.auxin.job.search;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.rounds.Progress;
import org.auxin.spark.Failures;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.StoredIndex;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;

/**
 * A stored index as it was when it was opened, or when a search last found that a compaction had
 * taken its files.
 */
public final class OpenIndex implements AutoCloseable {
  final SparkSession spark;
  final Path folder;
  StoredIds ids;
  StoredIndex stored;

  private final SearchContext job;
  private final Storage storage;
  private @Nullable IdNames names;
  private List<String> checkedIdFiles = List.of();
  private boolean cached;

  private OpenIndex(SparkSession spark, String path) throws IOException {
    this.spark = spark;
    storage = new Storage(spark);
    folder = storage.resolve(path);
    IndexManifest manifest = IndexManifest.read(storage, path);
    ids = StoredIds.of(manifest.input());
    job = SearchContext.start(spark, 0, Progress.SILENT);
    stored = StoredIndex.open(storage, folder, manifest, job);
  }

  /** Reads the index's description. A search then reads the cells that it needs. */
  public static OpenIndex load(SparkSession spark, String path) {
    return Inputs.explaining(path, () -> new OpenIndex(spark, path));
  }

  /** Holds all cells in the executors' memory until {@link #close}. */
  public void cache() {
    if (!cached) {
      boolean broadcasts =
          !spark.conf().get("spark.sql.autoBroadcastJoinThreshold").startsWith("-");
      stored = Failures.unwrapped(() -> stored.cached(job, broadcasts));
      cached = true;
    }
  }

  /**
   * The rows as {@code id, features, number}. The number is the id if that is a whole number, and
   * else stands for it.
   */
  public Dataset<Row> rows() {
    Dataset<Row> rows =
        spark.createDataFrame(
            stored
                .rows(SearchSession.BASE)
                .pieces()
                .rows(
                    piece ->
                        IntStream.range(0, piece.count())
                            .mapToObj(
                                row -> {
                                  float[] values = new float[piece.rows().width()];
                                  piece.rows().copyRow(row, values, 0);
                                  return RowFactory.create(
                                      piece.ids()[row], values, piece.ids()[row]);
                                })
                            .iterator()),
            new StructType()
                .add("id", DataTypes.LongType, false)
                .add(Columns.FEATURES, Columns.FLOATS, false)
                .add("number", DataTypes.LongType, false));
    return names().restore(rows, "id");
  }

  /** The centroids, one after another. */
  public float[] centroids() {
    return manifest().centroids().cells.copy().data;
  }

  /**
   * Runs a search. If it fails since a compaction has taken the files, it runs again on the index
   * as it is now.
   */
  <T> T reading(Progress progress, Supplier<T> search) {
    while (true) {
      try {
        return search.get();
      } catch (Exception failure) { // Spark throws its checked exception without declaring it.
        IndexManifest now =
            current().filter(newest -> newest.isCompactedFrom(manifest())).orElse(null);
        if (now == null) {
          throw failure;
        }
        progress.warn(
            "The index in "
                + folder
                + " was compacted after it was opened, so it is searched as it is now.");
        job.scratch().uncache();
        ids = StoredIds.of(now.input());
        stored = StoredIndex.open(storage, folder, now, job);
        if (cached) {
          cached = false;
          cache();
        }
      }
    }
  }

  /** The folder's newest manifest, if it can be read. */
  Optional<IndexManifest> current() {
    try {
      return Optional.of(IndexManifest.read(storage, folder.toString()));
    } catch (IOException | UserException unreadable) {
      return Optional.empty();
    }
  }

  /**
   * A result that no longer needs the files of ids, which a compaction may take away before it is
   * read. Only a lost executor sends Spark back to them.
   */
  Dataset<Row> detached(Dataset<Row> result, SearchContext search) {
    if (ids.tables().isEmpty()) {
      return result;
    }
    JavaRDD<Row> rows = search.results().cache(result.toDF().javaRDD());
    rows.count();
    return spark.createDataFrame(rows, result.schema());
  }

  void requireRows() {
    if (manifest().statistics().totalRows() == 0) {
      throw UserException.of(
          "All rows of the index in %s have been deleted, so there is nothing to search. Add rows first.",
          folder);
    }
  }

  public IndexManifest manifest() {
    return stored.manifest();
  }

  /** Frees the executors' memory. The index on storage stays. */
  @Override
  public void close() {
    job.close();
  }

  /**
   * The rows' ids. Their files are checked the first time, and whenever they are no longer those.
   */
  IdNames names() {
    try {
      IdFiles files = new IdFiles(spark, storage, folder);
      List<String> found = files.list(ids.tables());
      if (names == null || !found.equals(checkedIdFiles)) {
        Optional<String> damaged =
            ids.tables().isEmpty()
                ? Optional.empty()
                : ids.damage(files, found, manifest().statistics().totalRows());
        if (damaged.isPresent()) {
          throw stored.manifest().unreadable(storage, folder.toString(), damaged.get());
        }
        checkedIdFiles = found;
        names = ids.names(spark, folder);
      }
      return names;
    } catch (IOException e) {
      throw Inputs.explained(folder.toString(), e);
    }
  }
}
