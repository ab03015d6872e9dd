package org.auxin.spark.runner;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.hadoop.fs.Path;
import org.auxin.error.Io;
import org.auxin.error.UserException;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Checkpoints;
import org.auxin.spark.storage.CheckpointFolder;

/** Checkpoints on Hadoop storage: at the ends of rounds, and within a round that takes long. */
final class StoredCheckpoints implements Checkpoints {
  private final CheckpointFiles files;
  private final int every;
  private final MidRoundCheckpoints midRound;
  private int resumedRound;

  /**
   * Prepares checkpoints.
   *
   * @param every the rounds from one checkpoint to the next
   * @param seconds the time after which one is taken even within a round
   */
  StoredCheckpoints(CheckpointFiles files, int every, int seconds) {
    this.files = files;
    this.every = every;
    midRound = new MidRoundCheckpoints(files, seconds);
  }

  @Override
  public void offer(int round, Supplier<Bundle> driverState) {
    if (round % every == 0) {
      files.save(folder -> folder.ofRound(round), new Bundle().put("driver", driverState.get()));
      midRound.after(round);
    }
  }

  @Override
  public Optional<Bundle> resume() {
    List<Path> checkpoints = Io.get(files.folder()::newestFirst);
    for (Path checkpoint : checkpoints) {
      Optional<Bundle> manifest = Io.get(() -> files.open(checkpoint));
      if (manifest.isPresent()) {
        files.restore(checkpoint);
        resumedRound = CheckpointFolder.numberOf(checkpoint);
        return Optional.of(manifest.get().part("driver"));
      }
    }
    if (!checkpoints.isEmpty()) {
      throw UserException.of(
          "Every checkpoint in %s is corrupt. Start again with --overwrite in place of --resume.",
          files.folder().given);
    }
    return Optional.empty();
  }

  @Override
  public void begin() {
    midRound.after(resumedRound);
    Io.run(midRound::resume);
    files.runner().pauseFor(midRound);
  }

  @Override
  public void end() {
    files.runner().pauseFor(null);
  }
}
