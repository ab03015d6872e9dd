package org.auxin.network.plan;

import java.util.List;
import java.util.Optional;
import org.auxin.config.Settings;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.TrainingConfig;
import org.auxin.network.Vocabulary;
import org.auxin.network.sampler.Uniform;
import org.auxin.rounds.Progress;

/**
 * Everything that was decided for a run.
 *
 * @param network as it would be for the raw features, or for the vocabulary's inputs if the rows
 *     stay sparse
 * @param choices in the order in which they were made
 */
public record NetworkPlan(
    TrainingConfig config,
    int partitions,
    Network network,
    Optional<Vocabulary> vocabulary,
    List<Choice> choices) {
  /** The way in which training tells the user of a choice. */
  public enum Notice {
    NONE,
    NOTE,
    WARNING
  }

  /**
   * Some settings that the user left open, and the sentence that says why they have these values.
   */
  public record Choice(Settings values, String reason, Notice notice) {}

  /** Whether its workers take a large partition a window at a time, and so need not hold it. */
  public boolean streamsRows() {
    return config.sampler() instanceof Uniform
        && config.strategy().isDataParallel()
        && config.loopAxis() == MethodAxis.STRATEGY;
  }

  /** Prints the reasons that the user should know. */
  public void explain(Progress progress) {
    for (Choice choice : choices) {
      if (choice.notice != Notice.NONE) {
        (choice.notice == Notice.NOTE ? progress.notes() : progress.warnings())
            .accept(choice.reason);
      }
    }
  }
}
