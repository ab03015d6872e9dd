package org.auxin.network;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Activation;
import org.auxin.layer.Architecture;
import org.auxin.layer.Loss;

/**
 * How to train a network: one method for each {@link MethodAxis}, and all settings. It is a plain
 * value that needs no data. {@code network.train.ConfigResolver} makes it from what the user gave.
 */
public final class TrainingConfig implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Settings given;
  private final Settings settings;
  private final Architecture architecture;
  private final EnumMap<MethodAxis, Method> methods;

  /** Options hold parsers, which cannot be serialised, so only the driver has them. */
  private final transient Map<MethodAxis, List<Option<?>>> options;

  /**
   * Holds a resolved configuration.
   *
   * @param given what the user set
   * @param settings the same, with the methods' names and preferences filled in
   * @param options the options that each chosen method takes
   */
  public TrainingConfig(
      Settings given,
      Settings settings,
      Map<MethodAxis, Method> methods,
      Map<MethodAxis, List<Option<?>>> options) {
    this.given = given;
    this.settings = settings;
    this.architecture = Architecture.parse(settings.get(NetworkOptions.LAYERS));
    this.methods = new EnumMap<>(methods);
    this.options = new EnumMap<>(options);
  }

  /** The flags, and every option of these methods with its value. */
  public Settings complete() {
    Map<String, String> all = new TreeMap<>(settings.asMap());
    all.keySet().removeIf(key -> key.contains("."));
    options().forEach(option -> all.put(option.key(), String.valueOf(settings.get(option))));
    return new Settings(all);
  }

  /** What the user set. */
  public Settings given() {
    return given;
  }

  /** The flags and options as given, with the methods' names and preferences filled in. */
  public Settings settings() {
    return settings;
  }

  /** The options of all networks and of these methods. For the driver only. */
  public List<Option<?>> options() {
    List<Option<?>> all = new ArrayList<>(NetworkOptions.ALL);
    options.values().forEach(all::addAll);
    return all;
  }

  /** The options of one axis's method. For the driver only. */
  public List<Option<?>> options(MethodAxis axis) {
    return Objects.requireNonNull(options.get(axis));
  }

  /** The name of the method chosen for an axis. */
  public String name(MethodAxis axis) {
    return Objects.requireNonNull(settings.asMap().get(axis.key()));
  }

  public boolean isGiven(MethodAxis axis) {
    return given.asMap().containsKey(axis.key());
  }

  public boolean isDefault(MethodAxis axis) {
    return name(axis).equals(axis.defaultName());
  }

  public Architecture architecture() {
    return architecture;
  }

  public long seed() {
    return Long.parseLong(settings.asMap().getOrDefault("seed", "1"));
  }

  public boolean isRegression() {
    return settings.get(NetworkOptions.TASK).equals("regress");
  }

  public Activation activation() {
    return Activation.valueOf(settings.get(NetworkOptions.ACTIVATION).toUpperCase(Locale.ROOT));
  }

  public Loss loss() {
    String name = settings.get(NetworkOptions.LOSS);
    if (name.equals("auto")) {
      return isRegression() ? Loss.SQUARED : Loss.SOFTMAX;
    }
    return Loss.valueOf(name.toUpperCase(Locale.ROOT));
  }

  public Rule rule() {
    return method(MethodAxis.RULE, Rule.class);
  }

  public Optimizer optimizer() {
    return method(MethodAxis.OPTIMIZER, Optimizer.class);
  }

  public Preconditioner preconditioner() {
    return method(MethodAxis.PRECONDITIONER, Preconditioner.class);
  }

  public Codec codec() {
    return method(MethodAxis.CODEC, Codec.class);
  }

  public Sampler sampler() {
    return method(MethodAxis.SAMPLER, Sampler.class);
  }

  /** The first of the rule, the optimizer and the strategy that owns a program of rounds. */
  public TrainingStrategy strategy() {
    return methods.values().stream()
        .filter(TrainingStrategy.class::isInstance)
        .map(TrainingStrategy.class::cast)
        .findFirst()
        .orElseThrow();
  }

  /** Why the chosen methods do not go together, according to the first that finds a reason. */
  public Optional<String> incompatibility() {
    return methods.values().stream()
        .flatMap(method -> method.incompatibility(this).stream())
        .findFirst();
  }

  private <T extends Method> T method(MethodAxis axis, Class<T> type) {
    return type.cast(Objects.requireNonNull(methods.get(axis)));
  }
}
