package org.auxin.network.plan;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.auxin.config.LearningRate;
import org.auxin.config.Settings;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.ShardSkew;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.Dithered;
import org.auxin.network.coordinates.Admm;
import org.auxin.network.strategy.LocalSgd;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/** Names the setting that would do better where links are slow or the partitions' rows differ. */
public final class MethodAdvice {
  private static final String DITHERED = "--codec " + Dithered.ENTRY.name();
  private static final int BATCH_FACTOR = 8;

  /** A little under the root of the batch's factor, which is the usual rule for Adam. */
  private static final double RATE_FACTOR = 2.5;

  /** With fewer steps in an epoch, a larger batch costs more epochs than it saves exchanges. */
  private static final int MIN_STEPS = 40;

  private MethodAdvice() {}

  /** The warning for a strategy that suffers from the skew of its shards, if this one does. */
  public static Optional<String> onShards(TrainingPlan plan, Runner<Shard> runner) {
    TrainingConfig config = plan.config();
    if (!config.strategy().suffersFromSkew() || isDealtEvenly(plan)) {
      return Optional.empty();
    }
    String better =
        suitsAdmm(plan)
            ? "--rule admm only sums over rows, and talks as seldom"
            : "--strategy gossip tracks the gradient of all rows, and --strategy sync follows it exactly";
    return Optional.of(ShardSkew.of(plan, runner))
        .filter(ShardSkew::isNotable)
        .map(
            skew ->
                skew.describe()
                    + ". Under "
                    + config.flag(config.loopAxis())
                    + " they drift apart. In its place, "
                    + better
                    + ".");
  }

  /** The flags to try on slow links, if any that send less go with the run's other choices. */
  public static Optional<String> onSlowLinks(TrainingPlan plan) {
    TrainingConfig config = plan.config();
    if (config.rule() instanceof Admm) {
      return Optional.of(DITHERED).filter(flag -> config.isDefault(MethodAxis.CODEC));
    }
    if (!isDealtEvenly(plan) && suitsAdmm(plan)) {
      return Optional.of(
          "--rule admm "
              + DITHERED
              + (config.isGiven(MethodAxis.STRATEGY)
                  ? ", in place of " + config.flag(MethodAxis.STRATEGY)
                  : ""));
    }
    List<String> flags = new ArrayList<>();
    if (config.isDefault(MethodAxis.CODEC)
        && plan.scaling().sparse() == null
        && ConfigResolver.allows(config, MethodAxis.CODEC, Dithered.ENTRY.name())) {
      flags.add(DITHERED);
    }
    int period = config.strategy().localSteps();
    if (period > 0) {
      if (flags.isEmpty() && period < plan.stepsIn(1)) {
        flags.add("--set local-sgd.steps=" + 4L * period);
      }
    } else if (config.strategy().talksEveryBatch()) {
      if (plan.stepsPerEpoch() >= BATCH_FACTOR * MIN_STEPS) {
        flags.add("--batch " + (long) BATCH_FACTOR * plan.batch());
        largerRate(config).ifPresent(flags::add);
      } else if (flags.isEmpty()
          && isDealtEvenly(plan)
          && ConfigResolver.allows(config, MethodAxis.STRATEGY, LocalSgd.ENTRY.name())) {
        flags.add("--strategy " + LocalSgd.ENTRY.name());
      }
    }
    return flags.isEmpty() ? Optional.empty() : Optional.of(String.join(" ", flags));
  }

  private static boolean isDealtEvenly(TrainingPlan plan) {
    Settings settings = plan.config().settings();
    return plan.counts().length == 1
        || (settings.get(NetworkOptions.SHARDS).equals("iid")
            && settings.get(NetworkOptions.SITE).isEmpty());
  }

  /** A table's default layers have dropout, but ADMM would get others. */
  private static boolean suitsAdmm(TrainingPlan plan) {
    Settings settings = plan.config().settings();
    String layers = settings.get(NetworkOptions.LAYERS);
    Settings network =
        Settings.DEFAULTS
            .with(MethodAxis.RULE.key(), Admm.ENTRY.name())
            .with(NetworkOptions.ACTIVATION.key(), settings.get(NetworkOptions.ACTIVATION));
    return plan.scaling().sparse() == null
        && Admm.takesWidthsOf(plan.network())
        && ConfigResolver.create(
                layers.equals(TableDefaults.LAYERS)
                    ? network
                    : network.with(NetworkOptions.LAYERS.key(), layers))
            .incompatibility()
            .isEmpty();
  }

  private static Optional<String> largerRate(TrainingConfig config) {
    return LearningRate.among(config.options(MethodAxis.OPTIMIZER))
        .filter(rate -> config.optimizer().isAdaptive())
        .map(
            rate ->
                "--learning-rate " + (float) (RATE_FACTOR * (Double) config.settings().get(rate)));
  }
}
