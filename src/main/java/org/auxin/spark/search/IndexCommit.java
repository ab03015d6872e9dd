package org.auxin.spark.search;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.apache.hadoop.fs.FSError;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;
import org.auxin.rounds.Progress;
import org.auxin.spark.storage.Storage;

/**
 * One change's claim on an index. It commits only on top of the manifest that it began from, and
 * otherwise takes its files away again.
 *
 * @param token the random part of the names of all that this change writes
 */
record IndexCommit(
    Storage storage, Path folder, IndexManifest before, String token, Progress progress) {
  /** Writes the files of a change, and describes the index with them. */
  interface Writing {
    IndexManifest write(String token) throws IOException;
  }

  static String newToken() {
    return UUID.randomUUID().toString().substring(0, 13);
  }

  /** Writes and commits a change. If that fails, the index is as it was. */
  static IndexManifest run(
      Storage storage, Path folder, IndexManifest before, Progress progress, Writing writing)
      throws IOException {
    IndexCommit claim = new IndexCommit(storage, folder, before, newToken(), progress);
    try {
      IndexManifest after = writing.write(claim.token);
      claim.commit(after);
      return after;
    } catch (Exception | FSError failure) { // Spark throws its checked exception undeclared.
      claim.abandon(failure);
      throw failure;
    }
  }

  /**
   * The entries of a folder that its newest manifest has no use for. Earlier manifests count only
   * if they are to go.
   */
  static List<Path> unused(Storage storage, Path folder, IndexManifest newest, boolean manifests)
      throws IOException {
    Set<String> needed = newest.entries();
    return Arrays.stream(storage.of(folder).listStatus(folder))
        .map(FileStatus::getPath)
        .filter(
            entry ->
                IndexManifest.isManifest(entry.getName())
                    ? manifests && !entry.getName().equals(newest.fileName())
                    : entry.getName().startsWith("part-") && !needed.contains(entry.getName()))
        .toList();
  }

  /** Makes a manifest the folder's newest, and then deletes what earlier changes left behind. */
  private void commit(IndexManifest after) throws IOException {
    // A rebuild after this write takes the file away with the old folder, and the check finds one
    // before it.
    Path temporary = new Path(folder, "part-manifest-" + token);
    boolean inPlace = storage.renamesByCopying(folder);
    if (!inPlace) {
      after.write(storage, temporary);
    }
    requireUnchanged();
    // Whoever wrote these began no later than this change, and so cannot commit after it.
    Set<String> needed = after.entries();
    boolean compacts = after.isCompactedFrom(before);
    List<Path> leftovers = unused(storage, folder, after, compacts);
    Path file = new Path(folder, after.fileName());
    if (inPlace) {
      after.write(storage, file);
    } else {
      publish(temporary, file);
    }
    // An object store lets the later of two writers win, so only reading tells who did.
    IndexManifest now = IndexManifest.read(storage, folder.toString());
    if (!now.entries().containsAll(needed)) {
      throw overtaken(now);
    }
    try {
      for (Path leftover : leftovers) {
        storage.delete(leftover);
      }
    } catch (IOException failure) {
      if (compacts) {
        throw new IOException(
            "The index was compacted, but old files remain, which may hold deleted rows. Compact it again.",
            failure);
      }
      // The change is made, so an error would only make the user repeat it.
      progress.warn("The index was changed, but unused files stay in it: " + failure);
    }
  }

  /**
   * Cleans up after a failure. If another job has changed the index, that is the error to report,
   * whatever it caused here.
   */
  private void abandon(Throwable failure) {
    IndexManifest now;
    try {
      now = IndexManifest.read(storage, folder.toString());
      Set<String> needed = now.entries();
      if (needed.stream().anyMatch(name -> name.contains(token))) {
        return; // The failure came after the commit, so the files belong to the index.
      }
      for (Path entry : unused(storage, folder, now, false)) {
        if (entry.getName().contains(token)) {
          storage.delete(entry);
        }
      }
    } catch (IOException | UserException second) {
      failure.addSuppressed(second);
      return;
    }
    if (!now.isSameState(before)) {
      throw overtaken(now);
    }
  }

  private void requireUnchanged() throws IOException {
    IndexManifest now = IndexManifest.read(storage, folder.toString());
    if (!now.isSameState(before)) {
      throw overtaken(now);
    }
  }

  private UserException overtaken(IndexManifest now) {
    return UserException.of(
        "Another job %s %s meanwhile, so this one changed nothing. Run it again.",
        now.isSameIndex(before) ? "changed the index in" : "replaced the index in", folder);
  }

  /** Gives a file a name that nothing has yet. A local rename would replace; a link does not. */
  private void publish(Path temporary, Path file) throws IOException {
    if ("file".equals(file.toUri().getScheme()) && linked(temporary, file)) {
      return;
    }
    if (storage.exists(file)) {
      throw new FileAlreadyExistsException(file.toString());
    }
    storage.rename(temporary, file);
  }

  /** False on a disk that has no hard links. */
  private static boolean linked(Path temporary, Path file) throws IOException {
    try {
      Files.createLink(
          java.nio.file.Path.of(file.toUri().getPath()),
          java.nio.file.Path.of(temporary.toUri().getPath()));
      return true;
    } catch (FileAlreadyExistsException taken) {
      throw taken;
    } catch (FileSystemException | UnsupportedOperationException noLinks) {
      return false;
    }
  }
}
