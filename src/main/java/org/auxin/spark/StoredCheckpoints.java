package org.auxin.spark;

import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.util.SerializableConfiguration;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Checkpoints;
import org.auxin.rounds.Progress;

/**
 * Checkpoints on Hadoop storage. Each task writes its own partition's state, and the driver adds a
 * manifest with its own state, the settings and the data's fingerprints.
 *
 * @param settings all that must be the same for a run to resume
 * @param every the rounds from one checkpoint to the next
 */
record StoredCheckpoints(
    JavaSparkContext context,
    SparkRunner<?> runner,
    CheckpointFolder folder,
    Settings settings,
    int every,
    Progress progress)
    implements Checkpoints {

  static final String MANIFEST = "manifest";

  @Override
  public void offer(int round, Supplier<Bundle> driverState) {
    if (round % every != 0) {
      return;
    }
    Bundle manifest =
        new Bundle().put("driver", driverState.get()).put("fingerprints", runner.fingerprints());
    settings.asMap().forEach((key, value) -> manifest.putText("settings/" + key, value));
    Path partial = folder.partial(round);
    Parts written = parts(partial);
    try {
      try {
        runner.withStates(states -> states.map(written::write).collect());
        BundleFile.CHECKPOINT.write(folder.storage, new Path(partial, MANIFEST), manifest);
        runner.savedAs(states(folder.commit(round)));
      } finally {
        folder.storage.delete(partial);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public Optional<Bundle> resume() {
    try {
      List<Path> checkpoints = folder.newestFirst();
      for (Path checkpoint : checkpoints) {
        Optional<Bundle> manifest =
            BundleFile.CHECKPOINT.read(folder.storage, new Path(checkpoint, MANIFEST));
        manifest.ifPresent(this::checkSameRun);
        if (manifest.isPresent()
            && !partitions().map(parts(checkpoint)::isWhole).collect().contains(false)) {
          runner.savedAs(states(checkpoint));
          runner.rewind();
          return Optional.of(manifest.get().part("driver"));
        }
        progress.warn("the checkpoint " + checkpoint + " is damaged and is passed over.");
      }
      if (!checkpoints.isEmpty()) {
        throw UserException.of(
            "Every checkpoint in %s is corrupt. Start again with --overwrite in place of --resume.",
            folder.given);
      }
      return Optional.empty();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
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
    if (differences.isEmpty()
        && !Arrays.equals(manifest.longs("fingerprints"), runner.fingerprints())) {
      differences.add("the input data has changed");
    }
    if (!differences.isEmpty()) {
      throw UserException.of(
          "Cannot resume from %s: %s. Repeat the first run's data and settings, or start again with"
              + " --overwrite in place of --resume.",
          folder.given, String.join("; ", differences));
    }
  }

  private Supplier<JavaRDD<PartitionState>> states(Path checkpoint) {
    Parts parts = parts(checkpoint);
    return () -> partitions().map(parts::read);
  }

  private JavaRDD<Integer> partitions() {
    return context.parallelize(
        IntStream.range(0, runner.partitions()).boxed().toList(), runner.partitions());
  }

  private Parts parts(Path checkpoint) {
    return new Parts(checkpoint, new SerializableConfiguration(folder.storage.hadoop()));
  }

  /** The partitions' files, as tasks see them. */
  private record Parts(Path checkpoint, SerializableConfiguration hadoop) implements Serializable {
    /** Two attempts at one task may run at once, so each writes a file of its own first. */
    boolean write(PartitionState outcome) throws IOException {
      Storage storage = new Storage(hadoop.value());
      Path file = file(TaskContext.getPartitionId());
      Path attempt = file.suffix(".attempt-" + TaskContext.get().taskAttemptId());
      BundleFile.CHECKPOINT.write(storage, attempt, outcome.toBundle());
      boolean first = storage.of(file).rename(attempt, file);
      if (!first && !storage.exists(file)) {
        throw new IOException("could not rename " + attempt);
      }
      storage.delete(attempt);
      return first;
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
