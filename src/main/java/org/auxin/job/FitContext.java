package org.auxin.job;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Arguments;
import org.auxin.config.Caller;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.rounds.Progress;
import org.auxin.spark.TaskSlots;
import org.auxin.spark.rows.LocalSpill;
import org.auxin.spark.runner.PeerRequirements;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SparkFit;
import org.auxin.spark.runner.StageTransport;
import org.auxin.spark.runner.Transport;
import org.auxin.spark.storage.CheckpointFolder;
import org.auxin.spark.storage.Storage;

/**
 * The part of a fit that is the same for every model: its partitions, its runner and its
 * checkpoints.
 */
public final class FitContext {
  private final SparkSession spark;
  private final Arguments arguments;
  private final Progress progress;

  /** The plan and the run must get the same answer, and trying the links can take seconds. */
  private final Map<Integer, Optional<String>> obstacles = new HashMap<>();

  private int partitions;

  public FitContext(SparkSession spark, Arguments arguments, Progress progress) {
    this.spark = spark;
    this.arguments = arguments;
    this.progress = progress;
    partitions = arguments.get(CommonFlags.PARTITIONS);
  }

  /**
   * The runner of a fit's supersteps.
   *
   * @param obstacle why they run on stages though peers were preferred
   */
  public record RunnerChoice(Transport transport, Optional<String> obstacle) {}

  /** Refuses common flags that do not go together. */
  public static void check(Arguments arguments) {
    if (arguments.get(CommonFlags.RESUME) && arguments.get(CommonFlags.CHECKPOINT).isEmpty()) {
      throw new UserException("--resume needs --checkpoint, the folder to resume from.");
    }
  }

  /**
   * The options, checked against those of the chosen methods and filled with defaults, and the
   * seed.
   */
  public static Settings resolve(Arguments arguments, Settings given, List<Option<?>> ofMethods) {
    List<Option<?>> known = new ArrayList<>(ofMethods);
    known.addAll(SparkFit.OPTIONS);
    return given.resolve(known).with("seed", arguments.get(CommonFlags.SEED));
  }

  /** The number asked for, or that of the run which is resumed, or one for each task slot. */
  public int partitions() {
    if (partitions == 0) {
      partitions =
          resumed()
              .flatMap(CheckpointFolder::partitions)
              .orElseGet(() -> TaskSlots.defaultPartitions(spark.sparkContext(), progress));
    }
    return partitions;
  }

  /**
   * The runner that {@code --runner} names, or else the one that suits.
   *
   * @param prefersPeers whether the method takes so many supersteps that peers pay
   */
  public RunnerChoice runner(int count, boolean prefersPeers) {
    String asked = arguments.get(CommonFlags.RUNNER);
    if (asked.equals(PeerTransport.NAME)) {
      return new RunnerChoice(
          PeerTransport.required(spark.sparkContext(), count), Optional.empty());
    }
    boolean peers = prefersPeers && asked.equals(Flag.AUTO);
    // A lone partition has no peers to reach, so nothing can stand in its way.
    Optional<String> obstacle =
        peers && count > 1
            ? obstacles.computeIfAbsent(
                count, peerCount -> PeerRequirements.obstacle(spark.sparkContext(), peerCount))
            : Optional.empty();
    return new RunnerChoice(
        peers && obstacle.isEmpty() ? new PeerTransport() : new StageTransport(), obstacle);
  }

  /** The bytes of heap that each of so many tasks has. */
  public long heapOfEach(int tasks) {
    return TaskSlots.heapOfEach(spark.sparkContext(), tasks);
  }

  /** Whether the user has said when rows spill, which then holds for every method. */
  public boolean forcesSpills() {
    return spark.sparkContext().getConf().contains(LocalSpill.SETTING);
  }

  /** A run with these settings. Making it checks the checkpoint folder. */
  public SparkFit newFit(Settings settings, int count, RunnerChoice runner) {
    CheckpointFolder.Existing existing =
        arguments.get(CommonFlags.DISCARD_CHECKPOINTS)
            ? CheckpointFolder.Existing.DISCARD
            : CheckpointFolder.Existing.REFUSE;
    CheckpointFolder checkpoints = resumed().or(() -> folder(existing)).orElse(null);
    TaskSlots.sharedBlas(spark.sparkContext().getConf()).ifPresent(progress::warn);
    return new SparkFit(
        settings.with("partitions", count), runner.transport(), checkpoints, progress);
  }

  /** The checkpoint folder, if the fit is to continue from whatever it holds. */
  public Optional<CheckpointFolder> resumed() {
    if (arguments.get(CommonFlags.RESUME)) {
      return folder(CheckpointFolder.Existing.RESUME);
    }
    // A driver that the cluster starts again gets the first one's flags, --overwrite included. An
    // application may fit several models in one folder, so only a command can be sure of its own.
    return CheckpointFolder.submission(spark.sparkContext().getConf())
        .filter(submission -> Caller.isCommandLine())
        .flatMap(
            submission ->
                folder(CheckpointFolder.Existing.RESUME)
                    .filter(folder -> folder.isFrom(submission)));
  }

  /** Whether this fit resumes a run that was begun before an option existed. */
  public boolean resumesRunWithout(Option<?> option) {
    return resumed().filter(folder -> folder.predates(option.key())).isPresent();
  }

  private Optional<CheckpointFolder> folder(CheckpointFolder.Existing existing) {
    return Optional.of(arguments.get(CommonFlags.CHECKPOINT))
        .filter(path -> !path.isEmpty())
        .map(path -> new CheckpointFolder(new Storage(spark), path, existing));
  }
}
