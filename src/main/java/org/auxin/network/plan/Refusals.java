package org.auxin.network.plan;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.auxin.config.Settings;
import org.auxin.network.MethodAxis;
import org.auxin.network.Refusal;
import org.auxin.network.TrainingConfig;

/**
 * The manual's table of what is refused. It asks the methods themselves, so it cannot fall behind
 * them.
 */
public final class Refusals {
  private static final List<String> LAYERS =
      List.of("8", "2xres8", "none", "8,bn", "8,dropout0.5", "conv4");
  private static final List<String> OPTIONS =
      List.of("task=regress", "network.loss=hinge", "network.activation=tanh");

  private Refusals() {}

  /** For each method that refuses anything, and then for all, the reasons. */
  public static Map<String, Set<String>> table() {
    Map<String, Set<String>> table = new LinkedHashMap<>();
    for (MethodAxis axis : MethodAxis.values()) {
      for (String name : ConfigResolver.choice(MethodRegistry.CHOICES, axis).names()) {
        table.put("`--" + axis.key() + " " + name + "`", reasons(axis, name));
      }
    }
    table.values().removeIf(Set::isEmpty);
    table.put(
        "any", new LinkedHashSet<>(Arrays.stream(Refusal.values()).map(Refusal::message).toList()));
    return table;
  }

  /** The method's objections to other layers and options, and its first to each other choice. */
  private static Set<String> reasons(MethodAxis axis, String name) {
    Function<Settings, Stream<String>> objection =
        given -> {
          TrainingConfig config = ConfigResolver.create(given);
          return config.method(axis).incompatibility(config).stream();
        };
    List<Settings> networks =
        LAYERS.stream()
            .map(layers -> Settings.parse(axis.key() + "=" + name, "layers=" + layers))
            .toList();
    Settings base =
        networks.stream()
            .filter(given -> objection.apply(given).findAny().isEmpty())
            .findFirst()
            .orElse(networks.get(0));
    Set<String> reasons = new LinkedHashSet<>();
    Stream.concat(
            networks.stream(), OPTIONS.stream().map(option -> Settings.parse(option).over(base)))
        .flatMap(objection)
        .forEach(reasons::add);
    for (MethodAxis other : EnumSet.complementOf(EnumSet.of(axis))) {
      ConfigResolver.choice(MethodRegistry.CHOICES, other).names().stream()
          .map(method -> base.with(other.key(), method))
          .flatMap(objection)
          .limit(1)
          .forEach(reasons::add);
    }
    return reasons;
  }
}
