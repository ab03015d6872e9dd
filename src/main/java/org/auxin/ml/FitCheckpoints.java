package org.auxin.ml;

import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Caller;
import org.auxin.spark.storage.CheckpointFolder;

/** What an estimator's params mean for the checkpoints that are already in its folder. */
record FitCheckpoints(AuxinEstimator<?, ?> params, SparkSession spark) {
  /** The folder, if the fit is to continue from whatever it holds. */
  Optional<CheckpointFolder> resumed() {
    if (params.getCheckpointDir().isEmpty()) {
      return Optional.empty();
    }
    if (params.getResume()) {
      return Optional.of(folder(CheckpointFolder.Existing.RESUME));
    }
    // A driver that the cluster starts again gets the first one's flags, --overwrite included. An
    // application may fit several models in one folder, so only a command can be sure of its own.
    return CheckpointFolder.submission(spark.sparkContext().getConf())
        .filter(submission -> Caller.isCommandLine())
        .flatMap(
            submission ->
                Optional.of(folder(CheckpointFolder.Existing.RESUME))
                    .filter(folder -> folder.isFrom(submission)));
  }

  /** The folder, ready for this fit, if it has one. */
  Optional<CheckpointFolder> open() {
    if (params.getCheckpointDir().isEmpty()) {
      return Optional.empty();
    }
    CheckpointFolder.Existing existing =
        params.getDiscardCheckpoints()
            ? CheckpointFolder.Existing.DISCARD
            : CheckpointFolder.Existing.REFUSE;
    return resumed().or(() -> Optional.of(folder(existing)));
  }

  private CheckpointFolder folder(CheckpointFolder.Existing existing) {
    return new CheckpointFolder(
        StagePersistence.storage(spark), params.getCheckpointDir(), existing);
  }
}
