package org.auxin.input.files;

import java.io.IOException;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;

/**
 * The logs that say which of a folder's files make up a table. The other files hold rows that were
 * deleted, replaced or never committed, so such a folder is never read as loose files.
 */
enum TableLog {
  STREAM("_spark_metadata", "text", "the output of a streaming query"),
  DELTA("_delta_log", "delta", "a Delta table"),
  HUDI(".hoodie", "hudi", "a Hudi table"),
  ICEBERG("metadata", "iceberg", "an Iceberg table");

  private final String folder;
  private final String description;

  /** The source of Spark's that understands the log. */
  final String source;

  TableLog(String folder, String source, String description) {
    this.folder = folder;
    this.source = source;
    this.description = description;
  }

  /** The log that lies directly in a folder, if any does. */
  static Optional<TableLog> in(FileSystem storage, Path table) throws IOException {
    if (storage.getFileStatus(table).isDirectory()) {
      for (TableLog log : values()) {
        Path place = new Path(table, log.folder);
        if (storage.exists(place) && log.is(storage, storage.getFileStatus(place))) {
          return Optional.of(log);
        }
      }
    }
    return Optional.empty();
  }

  /** Refuses a folder, found on the way through the user's location, that has a log among these. */
  static void refuseAmong(FileSystem storage, FileStatus[] entries, String location)
      throws IOException {
    for (FileStatus entry : entries) {
      for (TableLog log : values()) {
        if (log.is(storage, entry)) {
          throw log.bypassed(location, entry.getPath().getParent());
        }
      }
    }
  }

  /**
   * Refuses a folder that is a table or lies in one.
   *
   * @param cleared the folders that were looked at before; this adds to them
   */
  static void refuseAround(FileSystem storage, Path start, String location, Set<Path> cleared)
      throws IOException {
    for (Path folder = start; folder != null && cleared.add(folder); folder = folder.getParent()) {
      Optional<TableLog> log;
      try {
        log = in(storage, folder);
      } catch (IOException hidden) {
        return; // A user may be allowed to see only the data, and each store says so in its own
        // way.
      }
      if (log.isPresent()) {
        throw log.get().bypassed(location, folder);
      }
    }
  }

  private boolean is(FileSystem storage, FileStatus entry) throws IOException {
    if (!entry.isDirectory() || !entry.getPath().getName().equals(folder)) {
      return false;
    }
    // Iceberg's folder has an everyday name, so only its content tells.
    return this != ICEBERG
        || storage.listStatus(entry.getPath(), file -> file.getName().contains(".metadata.json"))
                .length
            > 0;
  }

  private UserException bypassed(String location, Path table) {
    return UserException.of(
        "%s takes loose files from %s, which is %s: only its log knows which rows count. Give that"
            + " folder itself, or write the rows that you want as plain Parquet.",
        location, table, description);
  }
}
