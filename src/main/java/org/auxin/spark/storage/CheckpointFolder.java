package org.auxin.spark.storage;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FSError;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.SparkConf;
import org.auxin.error.Io;
import org.auxin.error.UserException;
import org.auxin.rounds.Bundle;
import org.auxin.spark.FullDisk;

/**
 * The folder that {@code --checkpoint} names. It holds the two newest checkpoints as {@code
 * round-000012} and so on, and perhaps a later {@code within-000003}; whatever else is in it is
 * left alone.
 */
public final class CheckpointFolder {
  public static final String MANIFEST = "manifest";
  public static final String SUBMISSION = "submission";

  private static final Pattern COMPLETE = Pattern.compile("round-\\d{6,9}");
  private static final Pattern MID_ROUND = Pattern.compile("within-\\d{6,9}");
  private static final Pattern PARTIAL = Pattern.compile("(round|within)-\\d{6,9}\\.partial");
  private static final int KEPT = 2;

  public final Storage storage;
  public final String given;
  private final Path path;

  /** The policy for checkpoints that are already in the folder. */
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
      storage.write(new Path(partial(ofRound(0)), "probe"), new byte[0]);
      for (Path partial : list(PARTIAL)) {
        // An object store renames by copying, so a kill may have left part of the real name too.
        storage.delete(new Path(path, partial.getName().replace(".partial", "")));
        storage.delete(partial);
      }
      if (existing == Existing.DISCARD) {
        deleteAll(all());
      } else if (existing == Existing.REFUSE && !all().isEmpty()) {
        throw UserException.of(
            "%s already holds checkpoints. Pass --resume to continue from them or --overwrite to"
                + " discard them, or choose another folder.",
            given);
      }
    } catch (IOException | FSError e) {
      FullDisk.refuse(e, given);
      throw UserException.of(
          "Cannot write checkpoints to %s: %s. Choose a folder that you may write to.",
          given, String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
    }
  }

  /** Whether the newest sound checkpoint comes from a release that did not know this setting. */
  public boolean predates(String key) {
    return newestManifest().filter(manifest -> !manifest.has("settings/" + key)).isPresent();
  }

  /**
   * A setting of the newest sound checkpoint, with a stand-in if its release did not know the
   * setting.
   */
  public Optional<String> setting(String key, String ifPredated) {
    return newestManifest()
        .map(manifest -> manifest.part("settings"))
        .map(saved -> saved.has(key) ? saved.text(key) : ifPredated);
  }

  /** The partitions of the run that wrote the newest sound checkpoint. */
  public Optional<Integer> partitions() {
    return newestManifest().map(manifest -> manifest.longs("fingerprints").length);
  }

  /** Whether an earlier driver of this very submission wrote the checkpoints. */
  public boolean isFrom(String submission) {
    return newestManifest()
        .filter(
            manifest -> manifest.has(SUBMISSION) && manifest.text(SUBMISSION).equals(submission))
        .isPresent();
  }

  /**
   * The key that all drivers of one submission share, if the cluster may start several. YARN does
   * so after a failure, and a standalone cluster under {@code --supervise}.
   */
  public static Optional<String> submission(SparkConf conf) {
    return conf.get("spark.submit.deployMode", "client").equals("cluster")
        ? Optional.ofNullable(conf.get("spark.app.submitTime", null))
        : Optional.empty();
  }

  public Optional<Bundle> manifest(Path checkpoint) throws IOException {
    return BundleFile.CHECKPOINT.read(storage, new Path(checkpoint, MANIFEST));
  }

  /** The checkpoints at the ends of rounds. */
  public List<Path> newestFirst() throws IOException {
    return list(COMPLETE);
  }

  /** The checkpoints within rounds, the newest first. */
  public List<Path> midRound() throws IOException {
    return list(MID_ROUND);
  }

  public Path ofRound(int round) {
    return new Path(path, String.format(Locale.ROOT, "round-%06d", round));
  }

  public Path nextMidRound() throws IOException {
    int last = midRound().stream().findFirst().map(CheckpointFolder::numberOf).orElse(0);
    return new Path(path, String.format(Locale.ROOT, "within-%06d", last + 1));
  }

  /** Where a checkpoint is written. */
  public static Path partial(Path checkpoint) {
    return checkpoint.suffix(".partial");
  }

  /** Gives a written checkpoint its real name, and drops those that it makes needless. */
  public void commit(Path checkpoint) throws IOException {
    List<Path> superseded = midRound();
    if (COMPLETE.matcher(checkpoint.getName()).matches()) {
      // After resuming from an earlier round, later checkpoints are damaged ones.
      int round = numberOf(checkpoint);
      deleteAll(newestFirst().stream().filter(other -> numberOf(other) >= round).toList());
    }
    Storage.persistently(() -> publish(checkpoint));
    deleteAll(superseded);
    deleteAll(newestFirst().stream().skip(KEPT).toList());
  }

  /** A rename that failed on an object store may have moved some of the files, or all. */
  private void publish(Path checkpoint) throws IOException {
    Path partial = partial(checkpoint);
    if (!storage.exists(checkpoint)) {
      storage.rename(partial, checkpoint);
    } else if (storage.exists(partial)) {
      for (FileStatus file : storage.of(partial).listStatus(partial)) {
        storage.publish(file.getPath(), new Path(checkpoint, file.getPath().getName()));
      }
    }
  }

  private Optional<Bundle> newestManifest() {
    return Io.get(this::all).stream()
        .flatMap(checkpoint -> Io.get(() -> manifest(checkpoint)).stream())
        .findFirst();
  }

  private List<Path> all() throws IOException {
    return Stream.concat(midRound().stream(), newestFirst().stream()).toList();
  }

  private List<Path> list(Pattern names) throws IOException {
    return Arrays.stream(storage.of(path).listStatus(path))
        .map(FileStatus::getPath)
        .filter(entry -> names.matcher(entry.getName()).matches())
        .sorted(Comparator.comparingInt(CheckpointFolder::numberOf).reversed())
        .toList();
  }

  public static int numberOf(Path checkpoint) {
    return Integer.parseInt(checkpoint.getName().replaceAll("\\D", ""));
  }

  private void deleteAll(List<Path> checkpoints) throws IOException {
    for (Path checkpoint : checkpoints) {
      Storage.persistently(() -> storage.delete(checkpoint));
    }
  }
}
