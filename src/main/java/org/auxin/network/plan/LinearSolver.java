package org.auxin.network.plan;

import java.util.List;
import java.util.stream.Stream;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Architecture;
import org.auxin.layer.PlainLoss;
import org.auxin.network.Augmentation;
import org.auxin.network.LossOptions;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.optimizer.Adam;
import org.auxin.network.secondorder.Lbfgs;
import org.auxin.network.shared.Sdca;
import org.auxin.network.strategy.gossip.Gossip;
import org.auxin.optim.LearningRateSchedule;

/** Chooses the solver of a model without hidden layers. */
final class LinearSolver {
  /** Wider dense rows are quicker in matrix products than one at a time. */
  private static final int MAX_DUAL_WIDTH = 200;

  /** Any of these, or any method, says that a linear model is to be trained by steps on batches. */
  private static final List<Option<?>> STEP_OPTIONS =
      List.of(
          Augmentation.OPTION,
          NetworkOptions.EPOCHS,
          NetworkOptions.ROUNDS,
          NetworkOptions.BATCH,
          NetworkOptions.SHARDS,
          NetworkOptions.ANGLES,
          NetworkOptions.AVERAGE,
          NetworkOptions.MEMBERS,
          NetworkOptions.MEMBER_HOLD_OUT,
          LearningRate.FLAG.option(),
          LearningRateSchedule.DECAY,
          LearningRateSchedule.WARM_UP);

  private LinearSolver() {}

  /**
   * The settings, with the solver that suits a linear model if the user has said nothing about
   * that.
   */
  static Settings added(Settings given, int width) {
    boolean named =
        Stream.of(STEP_OPTIONS, Gossip.FLAGS, Adam.ENTRY.options(), Adam.DECOUPLED_ENTRY.options())
                .anyMatch(options -> NetworkPlanner.hasAny(given, options))
            || MethodRegistry.CHOICES.stream().anyMatch(choice -> given.has(choice.option()));
    if (named
        || Recipe.of(given) == Recipe.TABLE
        || !(LossOptions.loss(given) instanceof PlainLoss)
        || !Architecture.parse(given.get(NetworkOptions.LAYERS)).items().isEmpty()) {
      return given;
    }
    boolean weighted =
        !given.get(NetworkOptions.WEIGHT).isEmpty()
            || !given.get(NetworkOptions.CLASS_WEIGHT).equals("none");
    boolean smooth = !given.get(NetworkOptions.LOSS).equals("hinge");
    boolean products =
        !Recipe.of(given).isSparse()
            && width > MAX_DUAL_WIDTH
            && smooth
            && !weighted
            && !NetworkPlanner.hasAny(given, Sdca.ENTRY.options());
    return given.with(MethodAxis.OPTIMIZER.key(), (products ? Lbfgs.ENTRY : Sdca.ENTRY).name());
  }
}
