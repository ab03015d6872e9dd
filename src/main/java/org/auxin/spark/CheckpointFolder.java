package org.auxin.spark;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;
import org.auxin.rounds.Bundle;

/**
 * The folder that {@code --checkpoint} names. It holds the two newest checkpoints as {@code
 * round-000012} and so on; whatever else is in it is left alone.
 */
public final class CheckpointFolder {
  private static final Pattern COMPLETE = Pattern.compile("round-\\d{6,9}");
  private static final Pattern PARTIAL = Pattern.compile("round-\\d{6,9}\\.partial");
  private static final int KEPT = 2;

  final Storage storage;
  final String given;
  private final Path path;

  /** What to do about checkpoints that are already in the folder. */
  public enum Existing {
    REFUSE,
    RESUME,
    DISCARD
  }

  /** Checks the folder, so that a mistake is found before any data is read. */
  public CheckpointFolder(Storage storage, String given, Existing existing) {
    this.storage = storage;
    this.given = given;
    this.path = storage.resolve(given);
    try {
      storage.write(new Path(partial(0), "probe"), new byte[0]);
      deleteAll(list(PARTIAL));
      if (existing == Existing.DISCARD) {
        deleteAll(newestFirst());
      } else if (existing == Existing.REFUSE && !newestFirst().isEmpty()) {
        throw UserException.of(
            "%s already holds checkpoints. Pass --resume to continue from them or --overwrite to"
                + " discard them, or choose another folder.",
            given);
      }
    } catch (IOException e) {
      throw UserException.of(
          "Cannot write checkpoints to %s: %s. Choose a folder that you may write to.",
          given, String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
    }
  }

  /** Whether the newest sound checkpoint comes from a release that did not know this setting. */
  public boolean predates(String key) {
    try {
      for (Path checkpoint : newestFirst()) {
        Optional<Bundle> manifest =
            BundleFile.CHECKPOINT.read(storage, new Path(checkpoint, StoredCheckpoints.MANIFEST));
        if (manifest.isPresent()) {
          return !manifest.get().has("settings/" + key);
        }
      }
      return false;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  List<Path> newestFirst() throws IOException {
    return list(COMPLETE);
  }

  /** Where a round's checkpoint is written. */
  Path partial(int round) {
    return complete(round).suffix(".partial");
  }

  /** Gives a written checkpoint its real name, and drops those that it makes needless. */
  Path commit(int round) throws IOException {
    // After resuming from an earlier round, later checkpoints are damaged ones.
    deleteAll(newestFirst().stream().filter(other -> roundOf(other) >= round).toList());
    storage.rename(partial(round), complete(round));
    deleteAll(newestFirst().stream().skip(KEPT).toList());
    return complete(round);
  }

  private Path complete(int round) {
    return new Path(path, String.format(Locale.ROOT, "round-%06d", round));
  }

  private List<Path> list(Pattern names) throws IOException {
    return Arrays.stream(storage.of(path).listStatus(path))
        .map(FileStatus::getPath)
        .filter(entry -> names.matcher(entry.getName()).matches())
        .sorted(Comparator.comparingInt(CheckpointFolder::roundOf).reversed())
        .toList();
  }

  private static int roundOf(Path checkpoint) {
    return Integer.parseInt(checkpoint.getName().replaceAll("\\D", ""));
  }

  private void deleteAll(List<Path> checkpoints) throws IOException {
    for (Path checkpoint : checkpoints) {
      storage.delete(checkpoint);
    }
  }
}
