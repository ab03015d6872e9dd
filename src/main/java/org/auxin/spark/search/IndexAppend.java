package org.auxin.spark.search;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;
import org.auxin.rounds.Progress;
import org.auxin.spark.storage.Storage;

/**
 * One append's claim on an index. It commits only on top of the manifest that it began from, and
 * otherwise takes its files away again.
 *
 * @param token the random part of the names of all that this append writes
 */
record IndexAppend(
    Storage storage, Path folder, IndexManifest before, String token, Progress progress) {
  /** Makes a manifest the folder's newest, and then deletes what earlier appends left behind. */
  void commit(IndexManifest after) throws IOException {
    // A rebuild after this write takes the file away with the old folder, and the check finds one
    // before it.
    Path temporary = new Path(folder, "part-manifest-" + token);
    after.write(storage, temporary);
    requireUnchanged();
    // Whoever wrote these began no later than this append, and so cannot commit after it.
    Set<String> needed = after.entries();
    List<Path> leftovers = parts(name -> !needed.contains(name));
    publish(temporary, new Path(folder, after.fileName()));
    // An object store lets the later of two renames win, so only reading tells who did.
    IndexManifest now = IndexManifest.read(storage, folder.toString());
    if (!now.entries().containsAll(needed)) {
      throw overtaken(now);
    }
    try {
      for (Path leftover : leftovers) {
        storage.delete(leftover);
      }
    } catch (IOException failure) {
      // The rows are in, so an error would only make the user add them twice.
      progress.warn("The rows were added, but unused files stay in the index: " + failure);
    }
  }

  /**
   * Cleans up after a failure. If another job has changed the index, that is the error to report,
   * whatever it caused here.
   */
  void abandon(Throwable failure) {
    IndexManifest now;
    try {
      now = IndexManifest.read(storage, folder.toString());
      Set<String> needed = now.entries();
      if (needed.stream().anyMatch(name -> name.contains(token))) {
        return; // The failure came after the commit, so the files belong to the index.
      }
      for (Path own : parts(name -> name.contains(token))) {
        storage.delete(own);
      }
    } catch (IOException | UserException second) {
      failure.addSuppressed(second);
      return;
    }
    if (!isUnchanged(now)) {
      throw overtaken(now);
    }
  }

  private void requireUnchanged() throws IOException {
    IndexManifest now = IndexManifest.read(storage, folder.toString());
    if (!isUnchanged(now)) {
      throw overtaken(now);
    }
  }

  private boolean isUnchanged(IndexManifest now) {
    return now.isSameIndex(before) && now.segments().size() == before.segments().size();
  }

  private UserException overtaken(IndexManifest now) {
    return UserException.of(
        "Another job %s %s meanwhile, so these rows were not added. Append them again.",
        now.isSameIndex(before) ? "appended to" : "replaced the index in", folder);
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

  private List<Path> parts(Predicate<String> wanted) throws IOException {
    return Arrays.stream(storage.of(folder).listStatus(folder))
        .map(FileStatus::getPath)
        .filter(entry -> entry.getName().startsWith("part-") && wanted.test(entry.getName()))
        .toList();
  }
}
