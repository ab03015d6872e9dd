package org.auxin.spark.runner;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.apache.hadoop.fs.Path;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.auxin.config.Settings;
import org.auxin.error.Io;
import org.auxin.error.UserException;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Progress;
import org.auxin.spark.FullDisk;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.PartitionState;
import org.auxin.spark.storage.BundleFile;
import org.auxin.spark.storage.CheckpointFolder;
import org.auxin.spark.storage.PackedConfiguration;
import org.auxin.spark.storage.Storage;

/**
 * The files of one run's checkpoints. Each task writes its own partition's state, and the driver
 * adds a manifest with its own state, the settings and the data's fingerprints.
 *
 * @param settings all that must be the same for a run to resume
 * @param driverData the {@link org.auxin.rounds.Trainer#fingerprint} of the run
 */
record CheckpointFiles(
    SparkContext context,
    SparkRunner<?> runner,
    CheckpointFolder folder,
    Settings settings,
    OptionalLong driverData,
    Progress progress) {
  private static final String DRIVER_DATA = "driverData";

  /** Chooses the name of a new checkpoint. */
  interface Place {
    Path in(CheckpointFolder folder) throws IOException;
  }

  /** Saves the runner's present states, with what the driver has put in the manifest. */
  void save(Place place, Bundle manifest) {
    manifest.put("fingerprints", runner.fingerprints());
    driverData.ifPresent(fingerprint -> manifest.putCount(DRIVER_DATA, fingerprint));
    settings.asMap().forEach((key, value) -> manifest.putText("settings/" + key, value));
    CheckpointFolder.submission(context.getConf())
        .ifPresent(id -> manifest.putText(CheckpointFolder.SUBMISSION, id));
    Io.run(() -> FullDisk.guarding(folder.given, () -> write(place.in(folder), manifest)));
  }

  private void write(Path checkpoint, Bundle manifest) throws IOException {
    Path partial = CheckpointFolder.partial(checkpoint);
    Parts written = parts(partial);
    try {
      runner.withStates(states -> states.map(written::write).collect());
      Path file = new Path(partial, CheckpointFolder.MANIFEST);
      Storage.persistently(() -> BundleFile.CHECKPOINT.write(folder.storage, file, manifest));
      folder.commit(checkpoint);
      runner.savedAs(states(checkpoint));
    } finally {
      folder.storage.delete(partial);
    }
  }

  /** The manifest of a checkpoint that is whole. One of another run is refused. */
  Optional<Bundle> open(Path checkpoint) throws IOException {
    Optional<Bundle> manifest = folder.manifest(checkpoint);
    manifest.ifPresent(this::checkSameRun);
    if (manifest.isPresent()
        && !partitions().map(parts(checkpoint)::isWhole).collect().contains(false)) {
      return manifest;
    }
    progress.warn("the checkpoint " + checkpoint + " is damaged and is passed over.");
    return Optional.empty();
  }

  /** Puts the partitions back as they were. */
  void restore(Path checkpoint) {
    runner.savedAs(states(checkpoint));
    runner.rewind();
  }

  private void checkSameRun(Bundle manifest) {
    Bundle saved = manifest.part("settings");
    List<String> differences = new ArrayList<>();
    // Only saved keys are compared: a later release may know options that the checkpoint does not.
    for (String key : saved.tensors().keySet()) {
      String now = settings.asMap().getOrDefault(key, "not set");
      if (!now.equals(saved.text(key))) {
        differences.add(key + " was " + saved.text(key) + " and is now " + now);
      }
    }
    if (differences.isEmpty() && !hasSameData(manifest)) {
      differences.add("the input data has changed");
    }
    if (!differences.isEmpty()) {
      throw UserException.of(
          "Cannot resume from %s: %s. Repeat the first run's data and settings, or start again with"
              + " --overwrite in place of --resume.",
          folder.given, String.join("; ", differences));
    }
  }

  private boolean hasSameData(Bundle manifest) {
    if (!Arrays.equals(manifest.longs("fingerprints"), runner.fingerprints())) {
      return false;
    }
    if (driverData.isEmpty()) {
      return true;
    }
    if (!manifest.has(DRIVER_DATA)) {
      progress.warn(
          "the checkpoint in "
              + folder.given
              + " is from an earlier release, which recorded too little to tell all other data"
              + " apart. Make sure that the input is the first run's.");
      return true;
    }
    return manifest.count(DRIVER_DATA) == driverData.getAsLong();
  }

  private Supplier<Blocks<PartitionState>> states(Path checkpoint) {
    Parts parts = parts(checkpoint);
    return () -> partitions().map(parts::read);
  }

  private Blocks<Integer> partitions() {
    return Blocks.numbers(context, runner.partitions());
  }

  private Parts parts(Path checkpoint) {
    return new Parts(checkpoint, new PackedConfiguration(folder.storage.hadoop()));
  }

  /** The partitions' files, as tasks see them. */
  private record Parts(Path checkpoint, PackedConfiguration hadoop) implements Serializable {
    /** Spark never repeats a task of a barrier stage, so a passing fault is overcome here. */
    boolean write(PartitionState outcome) throws IOException {
      Storage storage = new Storage(hadoop.value());
      Path file = file(TaskContext.getPartitionId());
      Path attempt = file.suffix(".attempt-" + TaskContext.get().taskAttemptId());
      Storage.persistently(
          () -> {
            BundleFile.CHECKPOINT.write(storage, attempt, outcome.toBundle());
            storage.publish(attempt, file);
          });
      return true;
    }

    boolean isWhole(int partition) throws IOException {
      return BundleFile.CHECKPOINT.read(new Storage(hadoop.value()), file(partition)).isPresent();
    }

    PartitionState read(int partition) throws IOException {
      Bundle saved =
          BundleFile.CHECKPOINT
              .read(new Storage(hadoop.value()), file(partition))
              .orElseThrow(
                  () ->
                      UserException.of(
                          "%s is missing or corrupt. Keep checkpoints on storage that every executor"
                              + " can reach, and run again with --resume.",
                          file(partition)));
      return PartitionState.of(saved, partition);
    }

    private Path file(int partition) {
      return new Path(checkpoint, String.format(Locale.ROOT, "part-%05d", partition));
    }
  }
}
