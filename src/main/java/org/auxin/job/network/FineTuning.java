package org.auxin.job.network;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Predictions;
import org.auxin.model.format.Labels;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Refusal;
import org.auxin.network.Scaling;
import org.auxin.network.Task;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.merge.Rewrite;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.rounds.Progress;

/**
 * The choices of a run that goes on from a saved network for another purpose: which layers keep
 * their weights, whether the output layer is replaced, and the gentler steps that a pretrained
 * network needs.
 *
 * @param options those that the user set
 */
record FineTuning(SavedNetwork saved, String path, Settings options) {
  private static final double PRETRAINED_RATE_SHARE = 0.05;

  /**
   * A worker's part of the default batch where it could not hold the activations of the usual one.
   */
  private static final int SMALL_BATCH = 8;

  private static final int USUAL_BATCH = 128;

  /** The number of hidden layers and blocks that keep their weights. */
  int frozen() {
    int most = Freezing.most(saved.model().network());
    String word = options.get(NetworkOptions.FREEZE);
    int count =
        switch (word) {
          case Flag.AUTO -> saved.isPretrained() ? most : 0;
          case "none" -> 0;
          case "all" -> most;
          default -> Integer.parseInt(word);
        };
    if (count > most) {
      throw UserException.of(
          "network.freeze is %d, but %s has only %d hidden layers or blocks. Lower it, or use all.",
          count, path, most);
    }
    return count;
  }

  /** Whether the run may have another task, or other classes in place of the model's. */
  boolean mayReplaceHead() {
    String head = options.get(NetworkOptions.HEAD);
    return head.equals("new") || (head.equals(Flag.AUTO) && saved.stored().isImported());
  }

  /** Whether rows with these classes, which are none for a regression, get a new output layer. */
  boolean replacesHead(Labels found) {
    Labels own = saved.labels();
    boolean same =
        own.names().size() == found.names().size()
            && Arrays.stream(own.placesIn(found)).allMatch(place -> place >= 0);
    return mayReplaceHead() && (!same || options.get(NetworkOptions.HEAD).equals("new"));
  }

  /** A member with an output layer of zeros, and fresh parameters for any rule that has some. */
  static TrainedNetwork withNewHead(
      TrainedNetwork member, Network network, Scaling measured, long seed) {
    float[] weights = network.initialWeights(seed);
    int hidden = network.blocks().hidden().parameters();
    System.arraycopy(Rewrite.blockWeights(member), 0, weights, 0, hidden);
    if (network.rule().descendsRowLosses()) {
      Arrays.fill(weights, hidden, network.blocks().parameters(), 0);
    }
    return new TrainedNetwork(network, member.scaling().withTargetOf(measured), weights);
  }

  /** The cut of a network with these layers, if any are frozen. It says which. */
  Optional<Freezing> freezing(
      Network network, TrainingConfig config, boolean keepsGrams, Progress progress) {
    int count = frozen();
    if (count == 0) {
      return Optional.empty();
    }
    if (!config.isDefault(MethodAxis.RULE)
        || keepsGrams
        || config.task() == Task.RECONSTRUCT
        || saved.scaling().sparse() != null
        || saved.model().members().size() > 1) {
      throw Refusal.FROZEN_LAYERS.exception();
    }
    Freezing freezing = Freezing.of(network, saved.model(), count, !config.augmentation().isNone());
    progress.note(
        String.format(
            Locale.ROOT,
            "The first %d of its %d hidden layers and blocks are frozen; --set network.freeze=N trains all after the first N. The rows pass through them %s.",
            count,
            Freezing.most(network),
            freezing.once() ? "once, before training" : "at every step"));
    return Optional.of(freezing);
  }

  /** Whether pretrained hidden layers learn, which the usual steps would wreck. */
  boolean trainsPretrainedLayers() {
    return saved.isPretrained() && frozen() < Freezing.most(saved.model().network());
  }

  /** The configuration for such a run, with whatever the user left open. It says what it sets. */
  TrainingConfig gentler(
      TrainingConfig config, Network trained, int partitions, Progress progress) {
    Settings given = config.given();
    Option<?> rate = LearningRate.among(config.options(MethodAxis.OPTIMIZER)).orElse(null);
    if (rate != null && !options.has(rate) && !given.has(LearningRate.FLAG.option())) {
      String lower =
          String.format(
              Locale.ROOT, "%.2g", PRETRAINED_RATE_SHARE * (Double) config.settings().get(rate));
      progress.note(
          "Pretrained layers learn, so the learning rate is only "
              + lower
              + "; --learning-rate sets another.");
      given = given.with(rate.key(), lower);
    }
    if (config.settings().get(NetworkOptions.BATCH) == 0
        && Predictions.rowsAtOnce(trained.blocks().trace(0)) < USUAL_BATCH / 2) {
      int batch = Math.min(USUAL_BATCH, SMALL_BATCH * partitions);
      progress.note(
          "The activations are large, so the batch is " + batch + "; --batch sets another.");
      given = given.with(NetworkOptions.BATCH.key(), batch);
    }
    return NetworkPlanner.resolve(given);
  }
}
