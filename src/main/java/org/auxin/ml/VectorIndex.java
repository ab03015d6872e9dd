package org.auxin.ml;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.auxin.input.Inputs;
import org.auxin.rounds.Progress;
import org.auxin.spark.Failures;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.search.SearchJob;
import org.auxin.spark.search.StoredIndex;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;

/**
 * An index that {@link IndexBuilder} or {@code auxin index} wrote, for {@link KnnJoin} to search.
 * It is the index as it was when it was loaded: later appends do not show.
 */
public final class VectorIndex implements AutoCloseable {
  final SparkSession spark;
  final Path folder;
  final StoredIds ids;
  StoredIndex stored;

  private final SearchJob job;
  private final Storage storage;
  private @Nullable IdNames names;
  private List<String> checkedIdFiles = List.of();
  private boolean cached;

  private VectorIndex(SparkSession spark, String path) throws IOException {
    this.spark = spark;
    storage = StagePersistence.storage(spark);
    folder = storage.resolve(path);
    IndexManifest manifest = IndexManifest.read(storage, path);
    ids = StoredIds.of(manifest.input());
    job = SearchJob.start(spark, 0, Progress.SILENT);
    stored = StoredIndex.open(storage, folder, manifest, job);
  }

  /** Reads the index's description. A search then reads the cells that it needs. */
  public static VectorIndex load(SparkSession spark, String path) {
    try {
      return new VectorIndex(spark, path);
    } catch (IOException e) {
      throw Inputs.explained(path, e);
    }
  }

  /**
   * Reads all cells into the executors' memory, for many searches, until {@link #close}. Every
   * executor gets all of a small index, unless {@code spark.sql.autoBroadcastJoinThreshold} is -1.
   */
  public VectorIndex cache() {
    if (!cached) {
      boolean broadcasts =
          !spark.conf().get("spark.sql.autoBroadcastJoinThreshold").startsWith("-");
      stored = Failures.unwrapped(() -> stored.cached(job, broadcasts));
      cached = true;
    }
    return this;
  }

  public long count() {
    return stored.manifest().statistics().totalRows();
  }

  public int numFeatures() {
    return stored.manifest().width();
  }

  /** {@code l2}, {@code cosine} or {@code dot}. */
  public String metric() {
    return stored.manifest().metric().toString();
  }

  /** The length of each row's code, or 0 if the index holds the vectors. */
  public int bytes() {
    return stored.manifest().codeBytes();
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
            ids.tables().isEmpty() ? Optional.empty() : ids.damage(files, found, count());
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
