package org.auxin.job.search;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.auxin.input.Inputs;
import org.auxin.rounds.Progress;
import org.auxin.spark.Failures;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.StoredIndex;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;

/** A stored index as it was when it was opened. */
public final class OpenIndex implements AutoCloseable {
  final SparkSession spark;
  final Path folder;
  final StoredIds ids;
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
