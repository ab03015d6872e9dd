package org.auxin.network;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.config.Option;
import org.auxin.layer.Architecture;
import org.auxin.optim.LearningRateSchedule;

/** Compatibility checks that several rules share. Each returns the reason for a refusal, if any. */
public final class Compatibility {
  private Compatibility() {}

  /**
   * For a rule that takes only some kinds of layer.
   *
   * @param why the clause that says what it would lack for the others
   */
  public static Optional<String> layers(
      TrainingConfig config, String why, Architecture.Kind... allowed) {
    if (config.architecture().items().stream()
        .allMatch(item -> List.of(allowed).contains(item.kind()))) {
      return Optional.empty();
    }
    String kinds =
        Stream.of(allowed)
            .map(kind -> kind.name().toLowerCase(Locale.ROOT))
            .collect(Collectors.joining(", "));
    return Optional.of(
        config.flag(MethodAxis.RULE)
            + " "
            + why
            + ", so it takes only these kinds of layer: "
            + kinds);
  }

  /**
   * For a method that takes only some losses.
   *
   * @param which the words for those that it takes
   */
  public static Optional<String> loss(
      TrainingConfig config, MethodAxis axis, boolean takes, String which) {
    return takes ? Optional.empty() : Optional.of(config.flag(axis) + " takes only " + which);
  }

  /** For a rule whose tape does not hold the inputs and errors behind its update. */
  public static Optional<String> noPreconditioner(TrainingConfig config) {
    if (config.optimizer() instanceof GradientTransform update && update.readsTape()) {
      return Optional.of(
          config.flag(MethodAxis.RULE)
              + " does not go with --optimizer "
              + config.name(MethodAxis.OPTIMIZER));
    }
    return onlyDefaults(
        config, config.flag(MethodAxis.RULE) + " takes no", MethodAxis.PRECONDITIONER);
  }

  /** For an optimizer with a distributed loop of its own, which leaves only some choices free. */
  public static Optional<String> ownLoop(TrainingConfig config, MethodAxis... free) {
    String self = config.flag(MethodAxis.OPTIMIZER);
    for (MethodAxis axis : MethodAxis.values()) {
      if (axis != MethodAxis.OPTIMIZER
          && !List.of(free).contains(axis)
          && !config.isDefault(axis)) {
        return Optional.of(
            self + " has a loop of its own on the exact gradient, and takes no --" + axis.key());
      }
    }
    if (config.architecture().has(Architecture.Kind.BN)) {
      return Optional.of(
          self
              + " needs a loss that is a sum over rows, so --layers cannot hold bn, or blocks that have it");
    }
    return noSchedule(config, self, List.of(NetworkOptions.ANGLES));
  }

  /** The first of these axes that does not have its default, after the start of a sentence. */
  public static Optional<String> onlyDefaults(
      TrainingConfig config, String start, MethodAxis... axes) {
    return Stream.of(axes)
        .filter(axis -> !config.isDefault(axis))
        .map(axis -> start + " --" + axis.key())
        .findFirst();
  }

  /**
   * For a method with steps of its own: the first option of the schedule, or of these, that is set.
   */
  public static Optional<String> noSchedule(
      TrainingConfig config, String self, List<Option<?>> more) {
    return Stream.concat(
            Stream.of(LearningRateSchedule.DECAY, LearningRateSchedule.WARM_UP), more.stream())
        .filter(option -> !config.settings().get(option).equals(option.defaultValue()))
        .map(option -> self + " has steps of its own, and no use for " + option.key())
        .findFirst();
  }
}
