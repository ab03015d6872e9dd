package org.auxin.network.sampler;

import java.util.List;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.network.BatchSampler;
import org.auxin.network.Sampler;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;

/**
 * Evolved sampling. A forward pass gives each row of a batch its loss l. The row's weight is {@code
 * w = beta1 s + (1 - beta1) l}, and its score then becomes {@code s = beta2 s + (1 - beta2) l}.
 * Only some rows, drawn by weight, are learned from, with no correction for the bias. The first and
 * last steps of a run are plain, which tempers it.
 *
 * @param share of a batch that is learned from, {@code b / B}
 * @param prune the share of the rows left out of each epoch, drawn by low score, {@code r}
 * @param plain the share of the steps, at each end of the run, that take every row
 */
public record Evolved(double share, double prune, double plain, double beta1, double beta2)
    implements Sampler {
  private static final Option<Double> SHARE =
      Option.number("evolved.share", 0.44, 0.01, 1, "the share of a batch that is learned from");
  private static final Option<Double> PRUNE =
      Option.number(
          "evolved.prune",
          0,
          0,
          0.9,
          "the share of the rows, mostly easy ones, that an epoch skips");
  private static final Option<Double> PLAIN =
      Option.number(
          "evolved.plain", 0.05, 0, 0.5, "the share of the steps at each end that take every row");
  private static final Option<Double> BETA1 =
      Option.number("evolved.beta1", 0.2, 0, 1, "what a row's score counts for beside its loss");
  private static final Option<Double> BETA2 =
      Option.number("evolved.beta2", 0.9, 0, 1, "the score's memory");

  public static final MethodEntry<Sampler> ENTRY =
      new MethodEntry<>(
          "evolved",
          "learn from part of each batch, drawn by each row's loss and its history",
          "Data-Efficient Training by Evolved Sampling",
          List.of(SHARE, PRUNE, PLAIN, BETA1, BETA2),
          s -> new Evolved(s.get(SHARE), s.get(PRUNE), s.get(PLAIN), s.get(BETA1), s.get(BETA2)));

  @Override
  public BatchSampler open(TrainingPlan plan, PartitionInfo place, Bundle state) {
    return new EvolvedBatchSampler(this, plan, place, state);
  }
}
