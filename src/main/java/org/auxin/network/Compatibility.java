package org.auxin.network;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import org.auxin.layer.Architecture;

/** Compatibility checks that several rules share. Each returns the reason for a refusal, if any. */
public final class Compatibility {
  private Compatibility() {}

  public static Optional<String> layers(TrainingConfig config, Architecture.Kind... allowed) {
    if (config.architecture().items().stream()
        .allMatch(item -> List.of(allowed).contains(item.kind()))) {
      return Optional.empty();
    }
    String kinds =
        List.of(allowed).stream()
            .map(kind -> kind.name().toLowerCase(Locale.ROOT))
            .collect(Collectors.joining(", "));
    return Optional.of(flag(config) + " takes only these kinds of layer: " + kinds);
  }

  /** For a rule whose tape does not hold the inputs and errors behind its update. */
  public static Optional<String> noPreconditioner(TrainingConfig config) {
    if (config.optimizer() instanceof GradientTransform update && update.readsTape()) {
      return Optional.of(
          flag(config) + " does not go with --optimizer " + config.name(MethodAxis.OPTIMIZER));
    }
    return config.isDefault(MethodAxis.PRECONDITIONER)
        ? Optional.empty()
        : Optional.of(flag(config) + " takes no --precondition");
  }

  public static String flag(TrainingConfig config) {
    return "--rule " + config.name(MethodAxis.RULE);
  }
}
