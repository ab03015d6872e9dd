package org.auxin.network.train;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodChoice;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Loss;
import org.auxin.network.Compatibility;
import org.auxin.network.Method;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.SingleProgramStrategy;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.strategy.LocalSgd;
import org.auxin.network.strategy.dimat.Dimat;

/**
 * Turns the user's settings into a {@link TrainingConfig}. It searches for methods that go
 * together, so that a method need only say what it cannot do.
 */
public final class ConfigResolver {
  private static final int MAX_CHANGES = 3;
  private static final List<MethodAxis> AXES = List.of(MethodAxis.values());

  private ConfigResolver() {}

  /**
   * Completes what the user asked for.
   *
   * @param given flags without their dashes, such as {@code rule} and {@code layers}, and options
   * @throws UserException if the methods do not go together, naming the nearest that do
   */
  public static TrainingConfig resolve(Settings given) {
    TrainingConfig chosen = withRecipe(complete(given, MethodRegistry.CHOICES));
    Settings withRate =
        LearningRate.applied(
            TableRecipe.isChosen(given) ? chosen.given() : given,
            chosen.options(),
            "--optimizer " + chosen.name(MethodAxis.OPTIMIZER));
    TrainingConfig config = complete(withRate, MethodRegistry.CHOICES);
    List.of(NetworkOptions.EPOCHS, NetworkOptions.ROUNDS, NetworkOptions.BATCH).forEach(given::get);
    config.statedImage();
    if (config.isRegression() && config.loss() != Loss.SQUARED) {
      throw new UserException(
          "Regression takes only the squared loss. Leave out network.loss, or use --task"
              + " classify.");
    }
    String shards = given.get(NetworkOptions.SHARDS);
    if (config.isRegression() && List.of("by-label", "dirichlet").contains(shards)) {
      throw UserException.of(
          "--shards %s needs classes, and a regression has none. Use iid or as-read.", shards);
    }
    checkEnsemble(config);
    SparseRecipe.check(config);
    checkWeights(config);
    return config;
  }

  private static TrainingConfig withRecipe(TrainingConfig chosen) {
    if (!TableRecipe.isChosen(chosen.settings())) {
      return chosen;
    }
    return Stream.of(true, false)
        .map(dropout -> create(TableRecipe.defaults(chosen, dropout), MethodRegistry.CHOICES))
        .filter(config -> incompatibility(config).isEmpty())
        .findFirst()
        .orElse(chosen);
  }

  private static void checkEnsemble(TrainingConfig config) {
    Settings settings = config.settings();
    for (Option<? extends Number> option :
        List.of(NetworkOptions.MEMBERS, NetworkOptions.MEMBER_HOLD_OUT, NetworkOptions.AVERAGE)) {
      double idle = option.equals(NetworkOptions.MEMBERS) ? 1 : 0;
      if (settings.get(option).doubleValue() > idle
          && !(config.strategy() instanceof SingleProgramStrategy)) {
        throw UserException.of(
            "%s needs --strategy sync or local-sgd, and %s has a loop of its own. Leave out one of"
                + " them.",
            option.key(), loopOwner(config));
      }
    }
    if (settings.get(NetworkOptions.ENCODING).equals(NetworkOptions.PIECEWISE)
        && config.architecture().needsImages()) {
      throw new UserException(
          "Convolutions and pooling need the pixels as they are. Leave out network.encoding and"
              + " network.recipe.");
    }
  }

  private static void checkWeights(TrainingConfig config) {
    boolean balanced = !config.settings().get(NetworkOptions.CLASS_WEIGHT).equals("none");
    if (balanced && config.isRegression()) {
      throw new UserException(
          "--class-weight needs classes, and a regression has none. Leave it out.");
    }
    if (!balanced && config.settings().get(NetworkOptions.WEIGHT).isEmpty()) {
      return;
    }
    boolean byRule = !config.rule().descendsRowLosses();
    if (byRule || !config.strategy().honoursRowWeights()) {
      throw UserException.of(
          "%s cannot honour the weights of rows. Choose another method, or leave out %s.",
          byRule ? Compatibility.flag(config) : loopOwner(config),
          balanced ? "--class-weight" : "--weight");
    }
  }

  /** The flag that chose the method whose distributed loop is run. */
  private static String loopOwner(TrainingConfig config) {
    MethodAxis axis =
        config.rule() instanceof TrainingStrategy
            ? MethodAxis.RULE
            : config.optimizer() instanceof TrainingStrategy
                ? MethodAxis.OPTIMIZER
                : MethodAxis.STRATEGY;
    return "--" + axis.key() + " " + config.name(axis);
  }

  /** The configuration of a saved model, from its {@link TrainingConfig#complete} settings. */
  public static TrainingConfig restore(Settings complete) {
    return create(complete, MethodRegistry.CHOICES);
  }

  /** The same, with a strategy that communicates seldom if the user left the strategy open. */
  public static TrainingConfig forStages(TrainingConfig config) {
    if (!config.strategy().talksEveryBatch() || config.isGiven(MethodAxis.STRATEGY)) {
      return config;
    }
    Settings seldom = config.given().with(MethodAxis.STRATEGY.key(), LocalSgd.ENTRY.name());
    TrainingConfig other = create(seldom, MethodRegistry.CHOICES);
    return incompatibility(other).isEmpty() ? other : config;
  }

  /** Whether one choice could be changed, and the loop's owner and the other choices kept. */
  static boolean allows(TrainingConfig config, MethodAxis axis, String name) {
    TrainingConfig other = create(config.given().with(axis.key(), name), MethodRegistry.CHOICES);
    return !(config.rule() instanceof TrainingStrategy)
        && !(config.optimizer() instanceof TrainingStrategy)
        && incompatibility(other).isEmpty();
  }

  /** Takes each method from {@code given}, or else from an earlier method's preferences. */
  private static TrainingConfig create(
      Settings given, List<MethodChoice<? extends Method>> choices) {
    Map<String, String> all = new TreeMap<>(given.asMap());
    Map<MethodAxis, MethodEntry<? extends Method>> entries = new EnumMap<>(MethodAxis.class);
    for (MethodAxis axis : AXES) {
      MethodEntry<? extends Method> entry =
          choice(choices, axis).find(all.getOrDefault(axis.key(), axis.defaultName()));
      all.put(axis.key(), entry.name());
      entry.create(new Settings(all)).preferences().asMap().forEach(all::putIfAbsent);
      entries.put(axis, entry);
    }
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

  private static MethodChoice<? extends Method> choice(
      List<MethodChoice<? extends Method>> choices, MethodAxis axis) {
    return choices.stream()
        .filter(choice -> choice.name().equals(axis.key()))
        .findFirst()
        .orElseThrow();
  }

  private static Optional<String> incompatibility(TrainingConfig config) {
    return config.incompatibility().or(() -> Dimat.strayFlag(config));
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
        .map(axis -> "--" + axis.key() + " " + other.name(axis))
        .collect(Collectors.joining(" "));
  }
}
