package org.auxin.network.coordinates;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.auxin.layer.Architecture;
import org.auxin.layer.LabelsLoss;
import org.auxin.layer.PlainLoss;
import org.auxin.network.Compatibility;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;

/** Compatibility checks that ADMM and MAC share. */
final class CoordinateCompatibility {
  private CoordinateCompatibility() {}

  /**
   * Rules out layers that are not dense, and choices and options that the rule would ignore.
   *
   * @param strategy the one strategy that the rule runs under
   * @param free the choices that the rule judges by itself
   */
  static Optional<String> of(TrainingConfig config, String strategy, MethodAxis... free) {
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
    if (!(config.loss() instanceof PlainLoss
        || config.loss() instanceof LabelsLoss
        || config.loss().isSquared())) {
      return Optional.of(
          rule
              + " sizes its steps by the curvature of a loss of classes or of the squared loss, and takes no other");
    }
    if (!config.name(MethodAxis.STRATEGY).equals(strategy)) {
      return Optional.of(rule + " runs only under --strategy " + strategy);
    }
    return Compatibility.onlyDefaults(
            config,
            rule + " has steps of its own, and no use for",
            Stream.of(
                    MethodAxis.OPTIMIZER,
                    MethodAxis.PRECONDITIONER,
                    MethodAxis.CODEC,
                    MethodAxis.SAMPLER)
                .filter(axis -> !List.of(free).contains(axis))
                .toArray(MethodAxis[]::new))
        .or(() -> Compatibility.noSchedule(config, rule, config.options(MethodAxis.OPTIMIZER)));
  }
}
