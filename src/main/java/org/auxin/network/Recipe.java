package org.auxin.network;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.auxin.catalogue.Choice;
import org.auxin.catalogue.Entry;
import org.auxin.catalogue.Option;
import org.auxin.catalogue.Settings;
import org.auxin.error.UserException;
import org.auxin.network.codec.Codec;
import org.auxin.network.layer.Activation;
import org.auxin.network.layer.Architecture;
import org.auxin.network.layer.Loss;
import org.auxin.network.merge.Dimat;
import org.auxin.network.optimizer.Optimizer;
import org.auxin.network.optimizer.Preconditioner;
import org.auxin.network.rule.Rule;
import org.auxin.network.sampler.Sampler;
import org.auxin.network.strategy.LocalSgd;

/** One method for each choice, with all settings. It needs no data, so mistakes show at once. */
public final class Recipe implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Settings given;
  private final Settings settings;
  private final Architecture architecture;
  private final LinkedHashMap<String, Method> methods = new LinkedHashMap<>();

  /** Takes each choice from {@code given}, else from an earlier method's preferences. */
  Recipe(Settings given, List<Choice<? extends Method>> choices) {
    this.given = given;
    Map<String, String> all = new TreeMap<>(given.asMap());
    for (Choice<? extends Method> choice : choices) {
      Entry<? extends Method> entry =
          choice.find(all.getOrDefault(choice.name(), choice.defaultName()));
      all.put(choice.name(), entry.name());
      entry.create(new Settings(all)).preferences().asMap().forEach(all::putIfAbsent);
    }
    settings = new Settings(all);
    architecture = Architecture.parse(settings.get(NetworkOptions.LAYERS));
    choices.forEach(
        choice -> methods.put(choice.name(), choice.find(name(choice)).create(settings)));
  }

  /**
   * Completes what the user asked for.
   *
   * @param given flags without their dashes, such as {@code rule} and {@code layers}, and options
   * @throws UserException if the methods do not go together, naming the nearest that do
   */
  public static Recipe of(Settings given) {
    Recipe recipe = Combinations.complete(given, Catalogue.CHOICES);
    List.of(NetworkOptions.EPOCHS, NetworkOptions.ROUNDS, NetworkOptions.BATCH).forEach(given::get);
    Problem.statedImage(given);
    if (recipe.isRegression() && recipe.loss() != Loss.SQUARED) {
      throw new UserException(
          "Regression takes only the squared loss. Leave out network.loss, or use --task classify.");
    }
    return recipe;
  }

  /** The recipe of a saved model, from its {@link #complete} settings. */
  public static Recipe restored(Settings complete) {
    return new Recipe(complete, Catalogue.CHOICES);
  }

  /** This recipe, with a strategy that talks seldom if the user left the strategy open. */
  public Recipe forStages() {
    if (!conductor().talksEveryBatch() || isGiven(Catalogue.STRATEGIES)) {
      return this;
    }
    Settings seldom = given.with(Catalogue.STRATEGIES.name(), LocalSgd.ENTRY.name());
    Recipe other = new Recipe(seldom, Catalogue.CHOICES);
    return other.objection().isEmpty() ? other : this;
  }

  /** The flags, and every option of these methods with its value. */
  public Settings complete() {
    Map<String, String> all = new TreeMap<>(settings.asMap());
    all.keySet().removeIf(key -> key.contains("."));
    options().forEach(option -> all.put(option.key(), String.valueOf(settings.get(option))));
    return new Settings(all);
  }

  /** The flags and options as given, with the methods' names and preferences filled in. */
  public Settings settings() {
    return settings;
  }

  /** The options that these methods take. */
  public List<Option<?>> options() {
    List<Option<?>> options = new ArrayList<>(NetworkOptions.ALL);
    Catalogue.CHOICES.forEach(choice -> options.addAll(choice.find(name(choice)).options()));
    return options;
  }

  /** The name of the method taken for a choice. */
  public String name(Choice<?> choice) {
    return Objects.requireNonNull(settings.asMap().get(choice.name()));
  }

  public boolean isGiven(Choice<?> choice) {
    return given.asMap().containsKey(choice.name());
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
    return method(Catalogue.RULES, Rule.class);
  }

  public Optimizer optimizer() {
    return method(Catalogue.OPTIMIZERS, Optimizer.class);
  }

  public Preconditioner preconditioner() {
    return method(Catalogue.PRECONDITIONERS, Preconditioner.class);
  }

  public Codec codec() {
    return method(Catalogue.CODECS, Codec.class);
  }

  public Sampler sampler() {
    return method(Catalogue.SAMPLERS, Sampler.class);
  }

  /** The first of the rule, the optimizer and the strategy that owns a program of rounds. */
  public Conductor conductor() {
    return methods.values().stream()
        .filter(Conductor.class::isInstance)
        .map(Conductor.class::cast)
        .findFirst()
        .orElseThrow();
  }

  /** The first method's objection, if any has one. */
  Optional<String> objection() {
    return methods.values().stream()
        .flatMap(method -> method.objection(this).stream())
        .findFirst()
        .or(() -> Dimat.strayFlag(this));
  }

  private <T extends Method> T method(Choice<T> choice, Class<T> type) {
    return type.cast(Objects.requireNonNull(methods.get(choice.name())));
  }
}
