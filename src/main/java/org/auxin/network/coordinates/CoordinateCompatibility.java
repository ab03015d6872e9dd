package org.auxin.network.coordinates;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.auxin.config.Option;
import org.auxin.layer.Architecture;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;
import org.auxin.optim.LearningRateSchedule;

/** Compatibility checks that ADMM and MAC share. */
final class CoordinateCompatibility {
  private CoordinateCompatibility() {}

  /**
   * Rules out layers that are not dense, and choices and options that the rule would ignore.
   *
   * @param strategy the one strategy that the rule runs under
   */
  static Optional<String> of(TrainingConfig config, String strategy) {
    String rule = config.flag(MethodAxis.RULE);
    for (Architecture.Item item : config.architecture().items()) {
      if (item.kind() != Architecture.Kind.DENSE || item.size() > DenseLayers.WIDEST) {
        return Optional.of(
            rule
                + " takes only dense layers of up to "
                + DenseLayers.WIDEST
                + " units, such as 256,128");
      }
    }
    if (!config.name(MethodAxis.STRATEGY).equals(strategy)) {
      return Optional.of(rule + " runs only under --strategy " + strategy);
    }
    List<Option<?>> ignored =
        new ArrayList<>(List.of(LearningRateSchedule.DECAY, LearningRateSchedule.WARM_UP));
    for (MethodAxis axis : MethodAxis.values()) {
      if (axis == MethodAxis.RULE || axis == MethodAxis.STRATEGY) {
        continue;
      }
      if (!config.isDefault(axis)) {
        return Optional.of(rule + " has steps of its own, and no use for --" + axis.key());
      }
      ignored.addAll(config.options(axis));
    }
    return ignored.stream()
        .filter(option -> !config.settings().get(option).equals(option.defaultValue()))
        .map(option -> rule + " has steps of its own, and no use for " + option.key())
        .findFirst();
  }
}
