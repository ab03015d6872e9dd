package org.auxin.network.plan;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.auxin.config.MethodChoice;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.network.Method;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;
import org.auxin.network.strategy.LocalSgd;
import org.auxin.network.strategy.gossip.Gossip;

/** Searches for methods that go together, so that a method need only say what it cannot do. */
public final class ConfigResolver {
  private static final int MAX_CHANGES = 3;
  private static final List<MethodAxis> AXES = List.of(MethodAxis.values());

  private ConfigResolver() {}

  /** The methods that the settings name or prefer, whether or not they go together. */
  public static TrainingConfig create(Settings given) {
    return create(given, MethodRegistry.CHOICES);
  }

  /** The same, with a strategy that communicates seldom if the user left the strategy open. */
  public static TrainingConfig forStages(TrainingConfig config) {
    if (!config.strategy().talksEveryBatch() || config.isGiven(MethodAxis.STRATEGY)) {
      return config;
    }
    Settings seldom = config.given().with(MethodAxis.STRATEGY.key(), LocalSgd.ENTRY.name());
    TrainingConfig other = create(seldom);
    return incompatibility(other).isEmpty() ? other : config;
  }

  /** Whether one choice could be changed, and the loop's owner and the other choices kept. */
  static boolean allows(TrainingConfig config, MethodAxis axis, String name) {
    TrainingConfig other = create(config.given().with(axis.key(), name));
    return config.loopAxis() == MethodAxis.STRATEGY && incompatibility(other).isEmpty();
  }

  /** Takes each method from {@code given}, or else from an earlier method's preferences. */
  private static TrainingConfig create(
      Settings given, List<MethodChoice<? extends Method>> choices) {
    Map<String, String> all = new TreeMap<>(given.asMap());
    Map<MethodAxis, MethodEntry<? extends Method>> entries = new EnumMap<>(MethodAxis.class);
    for (MethodAxis axis : AXES) {
      MethodEntry<? extends Method> entry =
          choice(choices, axis)
              .find(all.getOrDefault(axis.key(), BlockDefaults.method(axis, given)));
      all.put(axis.key(), entry.name());
      entry.create(new Settings(all)).preferences().asMap().forEach(all::putIfAbsent);
      entries.put(axis, entry);
    }
    BlockDefaults.options(given).asMap().forEach(all::putIfAbsent);
    Settings settings = new Settings(all);
    Map<MethodAxis, Method> methods = new EnumMap<>(MethodAxis.class);
    Map<MethodAxis, List<Option<?>>> options = new EnumMap<>(MethodAxis.class);
    entries.forEach(
        (axis, entry) -> {
          methods.put(axis, entry.create(settings));
          options.put(axis, entry.options());
        });
    return new TrainingConfig(given, settings, methods, options);
  }

  static MethodChoice<? extends Method> choice(
      List<MethodChoice<? extends Method>> choices, MethodAxis axis) {
    return choices.stream()
        .filter(choice -> choice.name().equals(axis.key()))
        .findFirst()
        .orElseThrow();
  }

  static Optional<String> incompatibility(TrainingConfig config) {
    return config.incompatibility().or(() -> Gossip.strayFlag(config));
  }

  /** Changes as few of the choices left open as it can, and refuses if that is not enough. */
  public static TrainingConfig complete(
      Settings given, List<MethodChoice<? extends Method>> choices) {
    TrainingConfig asked = create(given, choices);
    Optional<String> incompatibility = incompatibility(asked);
    if (incompatibility.isEmpty()) {
      return asked;
    }
    List<MethodChoice<? extends Method>> open =
        AXES.stream()
            .filter(axis -> !asked.isGiven(axis))
            .<MethodChoice<? extends Method>>map(axis -> choice(choices, axis))
            .toList();
    Optional<TrainingConfig> completed = nearest(given, open, choices);
    if (completed.isPresent()) {
      return completed.get();
    }
    String remedy =
        nearest(given, choices, choices)
            .map(other -> "The nearest that works is " + flags(asked, other) + ".")
            .orElse("Change the layers or the options.");
    throw new UserException(incompatibility.get() + ". " + remedy);
  }

  private static Optional<TrainingConfig> nearest(
      Settings given,
      List<MethodChoice<? extends Method>> free,
      List<MethodChoice<? extends Method>> choices) {
    for (int changes = 1; changes <= MAX_CHANGES; changes++) {
      for (Settings variant : variants(given, free, changes)) {
        TrainingConfig config = create(variant, choices);
        if (incompatibility(config).isEmpty()) {
          return Optional.of(config);
        }
      }
    }
    return Optional.empty();
  }

  /** All ways to set so many choices. Those that leave the earlier choices alone come first. */
  private static List<Settings> variants(
      Settings given, List<MethodChoice<? extends Method>> free, int changes) {
    if (changes == 0) {
      return List.of(given);
    }
    List<Settings> variants = new ArrayList<>();
    for (int i = free.size() - 1; i >= 0; i--) {
      for (String name : free.get(i).names()) {
        Settings changed = given.with(free.get(i).name(), name);
        variants.addAll(variants(changed, free.subList(i + 1, free.size()), changes - 1));
      }
    }
    return variants;
  }

  private static String flags(TrainingConfig asked, TrainingConfig other) {
    return AXES.stream()
        .filter(other::isGiven)
        .filter(axis -> asked.isGiven(axis) || !asked.name(axis).equals(other.name(axis)))
        .map(axis -> other.flag(axis))
        .collect(Collectors.joining(" "));
  }
}
