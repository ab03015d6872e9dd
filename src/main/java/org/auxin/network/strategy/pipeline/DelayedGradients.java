package org.auxin.network.strategy.pipeline;

import java.util.List;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Architecture;
import org.auxin.layer.StagePartitioner;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.rule.Backprop;
import org.auxin.rounds.Bundle;

/**
 * Backpropagation with delayed gradients: no stage waits for a batch's error, and each applies it
 * to whatever its weights have become. With d stages above it, a stage that takes a batch forward
 * has not yet learned from this many of the batches before:
 *
 * <ul>
 *   <li>DDG and Features Replay (Huo, algorithms 9 and 11): d;
 *   <li>FDG (Zhuang et al., algorithm I and appendix A): 2d forward-first, and one less
 *       backward-first.
 * </ul>
 *
 * <p>All follow from one clock, on which a stage acts on whatever arrives. FDG feeds a batch at
 * every tick. An error cannot get back in time for DDG's shorter delay at that speed, so beyond two
 * stages DDG feeds at every other tick, and a stage goes forward on one tick and backward on the
 * next.
 */
public final class DelayedGradients extends PipelineStrategy {
  private static final String HUO =
      "Huo, Distributed Machine Learning Framework: New Algorithms and Theoretical Foundation, ";

  /** Replaying adds a forward pass to the three units of work of every stage but the last. */
  private static final double LAST_STAGE_COST_WITH_REPLAY = 0.75;

  private static final Option<String> ORDER =
      Option.word(
          "fdg.order",
          List.of("backward-first", "forward-first"),
          "what a stage does first in a tick");
  private static final Option<Double> SHRINK =
      Option.number(
          "fdg.shrink", 0.5, 0, 1, "an error's factor at each cut; Adam all but cancels it");

  public static final MethodEntry<TrainingStrategy> DDG =
      new MethodEntry<>(
          "ddg",
          "each worker owns some layers and applies delayed gradients, from passes that it has kept",
          HUO + "chapter 5",
          List.of(),
          settings -> new DelayedGradients(true, false, true, 1, settings));

  public static final MethodEntry<TrainingStrategy> FEATURES_REPLAY =
      new MethodEntry<>(
          "features-replay",
          "as ddg, but a worker keeps only old inputs and replays them through its current weights",
          HUO + "chapter 6",
          List.of(),
          settings -> new DelayedGradients(true, true, true, 1, settings));

  public static final MethodEntry<TrainingStrategy> FDG =
      new MethodEntry<>(
          "fdg",
          "each worker owns some layers; forward passes overlap too, and old errors are shrunk",
          "Zhuang et al., Fully Decoupled Neural Network Learning Using Delayed Gradients",
          List.of(ORDER, SHRINK),
          settings ->
              new DelayedGradients(
                  false,
                  false,
                  settings.get(ORDER).equals("backward-first"),
                  settings.get(SHRINK).floatValue(),
                  settings));

  /** DDG's timing, where a step is a forward pass and the update from an older batch. */
  final boolean shortDelay;

  final boolean replays;
  final boolean backwardFirst;
  final float shrink;
  private final boolean alone;
  private final boolean normalised;

  private DelayedGradients(
      boolean shortDelay, boolean replays, boolean backwardFirst, float shrink, Settings settings) {
    this.shortDelay = shortDelay;
    this.replays = replays;
    this.backwardFirst = backwardFirst;
    this.shrink = shrink;
    alone = "1".equals(settings.asMap().get("partitions"));
    normalised =
        Architecture.parse(settings.get(NetworkOptions.LAYERS)).has(Architecture.Kind.BLOCK);
  }

  /**
   * Momentum is one more delay, and together they make the steps overshoot. One stage has none. A
   * replay pairs an old error with a new pass, and can run away at Adam's default learning rate,
   * unless batch norm holds it. A ResNet's usual rate is halved.
   */
  @Override
  public Settings preferences() {
    if (alone) {
      return Settings.DEFAULTS;
    }
    Settings calm = Settings.parse("adam.beta1=0", "adamw.beta1=0", "sgd.momentum=0.5");
    if (normalised) {
      return calm.with("adamw.rate", 0.01);
    }
    return replays ? calm.with("adam.rate", 0.001).with("adamw.rate", 0.001) : calm;
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return config.rule() instanceof Backprop
        ? super.incompatibility(config)
        : Optional.of(
            config.flag(MethodAxis.STRATEGY)
                + " delays the gradients of backprop, and takes no other rule");
  }

  @Override
  List<StageLayers> sections(TrainingPlan plan) {
    double[] costs = StagePartitioner.costs(plan.network().blocks());
    return cutAt(
        StagePartitioner.balanced(
            costs, plan.counts().length, replays ? LAST_STAGE_COST_WITH_REPLAY : 1),
        plan);
  }

  @Override
  int stride(int stages) {
    return shortDelay && stages > 2 ? 2 : 1;
  }

  @Override
  Stage open(TrainingPlan plan, int index, Bundle state) {
    List<StageLayers> sections = sections(plan);
    return new DelayedStage(this, plan, sections.get(index), index, sections.size(), state);
  }
}
